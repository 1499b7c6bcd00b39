|| An integer may have no digits, a plus sign makes a fraction, and an exponent may be empty.
main = lay [show (map numval texts) | texts <- [nodigits, plus, exponents]]
nodigits  = ["", " ", "\n", "-", "0x", "-0X", "0o"]
plus      = ["+3", " +3", "+3.5", "+.5", "+0", "+0x10", "+1e3"]
exponents = ["1e", "2e+", "3.E-", "0x1p", "0x1.8p-", "0x0p99999", "1e-400"]
