|| %include <set>: finite sets, in the order of their elements.

abstype set *
with
  || The set with no elements.
  emptyset :: set *
  || The set of a list's elements.
  setof :: [*] -> set *

  || The number of elements.
  setsize :: set * -> num
  || Whether the set has the element.
  sethas :: * -> set * -> bool
  || The least element, or the greatest.
  setmin, setmax :: set * -> *
  || Whether the second set has every element of the first.
  setwithin :: set * -> set * -> bool

  || Adds an element, or removes it.
  setinsert, setdelete :: * -> set * -> set *
  || The elements below a value, and those above it.
  setsplit :: * -> set * -> (set *, set *)

  || The elements of either set; of both; of the first alone.
  setunion, setintersect, setminus :: set * -> set * -> set *
  || The results of a function on the elements.
  setmap :: (* -> **) -> set * -> set **
  || The elements that pass a test.
  setfilter :: (* -> bool) -> set * -> set *
  || Combines the elements in order, given an associative function and its identity.
  setreduce :: (* -> * -> *) -> * -> set * -> *

  || The elements, in ascending order.
  setlist :: set * -> [*]
  || What `show' gives: {1,2,3}.
  showset :: (* -> [char]) -> set * -> [char]

set * == sealed * ()

emptyset = seal Leaf
setof xs = seal (treeof earlier [(x, ()) | x <- xs])

setsize s     = size (unseal s)
sethas x s    = size (find x (unseal s)) > 0
setmin s      = atroot (error "setmin of an empty set") const (leftmost (unseal s))
setmax s      = atroot (error "setmax of an empty set") const (rightmost (unseal s))
setwithin s t = setsize s <= setsize t & setsize (setminus s t) = 0

setinsert x s = seal (put x () (unseal s))
setdelete x s = seal (remove x (unseal s))
setsplit x s  = halves x (unseal s)

setunion s t       = seal (union earlier (unseal s) (unseal t))
setintersect s t   = seal (intersection earlier (unseal s) (unseal t))
setminus s t       = seal (minus (unseal s) (unseal t))
setmap f s         = setof (map f (setlist s))
setfilter test s   = seal (select passes (unseal s))
                     where passes x unit = test x
setreduce f zero s = reduce f zero const (unseal s)

setlist s   = listed const (unseal s)
showset f s = enclosed "{" "}" (map f (setlist s))
