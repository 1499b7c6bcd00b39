|| %include <map>: finite maps, in the order of their keys.  Keys are evaluated
|| and values are lazy, except that the result of a function which combines or
|| adjusts values is evaluated at once, so that no chain of sums builds up.

abstype mapping * **
with
  || The map with no keys.
  emptymap :: mapping * **
  || The map of some pairs.  Of two with the same key, the later counts.
  mapof :: [(*, **)] -> mapping * **
  || The same, combining the values of a key in order.  The function must be associative.
  mapofwith :: (** -> ** -> **) -> [(*, **)] -> mapping * **

  || The number of keys.
  mapsize :: mapping * ** -> num
  || Whether the map has the key.
  maphas :: * -> mapping * ** -> bool
  || The value of a key that must be there.
  mapget :: * -> mapping * ** -> **
  || The value of a key, or else the first argument.
  mapgetor :: ** -> * -> mapping * ** -> **
  || A list that holds the value of a key, or is empty.
  maplookup :: * -> mapping * ** -> [**]
  || The pair with the least key, or the greatest.
  mapmin, mapmax :: mapping * ** -> (*, **)

  || Adds a key, or replaces its value.
  mapinsert :: * -> ** -> mapping * ** -> mapping * **
  || Adds a key, or applies the function to its old value and the new one.
  mapinsertwith :: (** -> ** -> **) -> * -> ** -> mapping * ** -> mapping * **
  || Applies a function to the value of a key, if the map has it.
  mapadjust :: (** -> **) -> * -> mapping * ** -> mapping * **
  || Removes a key, if the map has it.
  mapdelete :: * -> mapping * ** -> mapping * **
  || The part below a key, and the part above it.
  mapsplit :: * -> mapping * ** -> (mapping * **, mapping * **)

  || The keys of either map.  Where both have one, the first gives the value.
  mapunion :: mapping * ** -> mapping * ** -> mapping * **
  || The same, combining the two values.
  mapunionwith :: (** -> ** -> **) -> mapping * ** -> mapping * ** -> mapping * **
  || The part of the first map whose keys the second has, or lacks.
  mapintersect, mapminus :: mapping * ** -> mapping * *** -> mapping * **
  || The keys of both maps, with their values combined.
  mapintersectwith :: (** -> *** -> ****) -> mapping * ** -> mapping * *** -> mapping * ****
  || Applies a function to each value, lazily.
  mapmap :: (** -> ***) -> mapping * ** -> mapping * ***
  || The same, for a function that takes the key too.
  mapmapwithkey :: (* -> ** -> ***) -> mapping * ** -> mapping * ***
  || The part whose keys and values pass a test.
  mapfilter :: (* -> ** -> bool) -> mapping * ** -> mapping * **
  || Combines the values in order, given an associative function and its identity.
  mapreduce :: (** -> ** -> **) -> ** -> mapping * ** -> **
  || Evaluates every value, in parallel, and then gives the map.
  mapseq :: mapping * ** -> mapping * **

  || The keys, in ascending order.
  mapkeys :: mapping * ** -> [*]
  || The values, in the order of their keys.
  mapvalues :: mapping * ** -> [**]
  || The keys with their values, in ascending order.
  mappairs :: mapping * ** -> [(*, **)]
  || What `show' gives: {1->"one",2->"two"}.
  showmapping :: (* -> [char]) -> (** -> [char]) -> mapping * ** -> [char]

mapping * ** == sealed * **

emptymap       = seal Leaf
mapof xs       = seal (treeof later xs)
mapofwith f xs = seal (treeof (combining f) xs)

mapsize m         = size (unseal m)
maphas k m        = size (find k (unseal m)) > 0
mapget k m        = atroot (error "mapget of a key that the map does not have") value (find k (unseal m))
mapgetor none k m = atroot none value (find k (unseal m))
maplookup k m     = atroot [] alone (find k (unseal m))
                    where alone j v = [v]
mapmin m          = atroot (error "mapmin of an empty map") pair (leftmost (unseal m))
mapmax m          = atroot (error "mapmax of an empty map") pair (rightmost (unseal m))

mapinsert k v m       = seal (put k v (unseal m))
mapinsertwith f k v m = seal (putwith (combining f) k v (unseal m))
mapadjust f k m       = seal (adjust f k (unseal m))
mapdelete k m         = seal (remove k (unseal m))
mapsplit k m          = halves k (unseal m)

mapunion m n           = seal (union earlier (unseal m) (unseal n))
mapunionwith f m n     = seal (union (combining f) (unseal m) (unseal n))
mapintersect m n       = seal (intersection earlier (unseal m) (unseal n))
mapintersectwith f m n = seal (intersection (combining f) (unseal m) (unseal n))
mapminus m n           = seal (minus (unseal m) (unseal n))
mapmap f m             = seal (relabel (const f) (unseal m))
mapmapwithkey f m      = seal (relabel f (unseal m))
mapfilter test m       = seal (select test (unseal m))
mapreduce f zero m     = reduce f zero value (unseal m)
mapseq m               = seq (reduce const () done (unseal m)) m
                         where done k v = seq v ()

mapkeys m   = listed const (unseal m)
mapvalues m = listed value (unseal m)
mappairs m  = pairs (unseal m)

showmapping f g m = enclosed "{" "}" [f k ++ "->" ++ g v | (k, v) <- mappairs m]

value :: * -> ** -> **
value k v = v

%export + -value
