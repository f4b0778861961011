.. table:: Each vector path, on Sensor(8192).

   ===========  ========  =======
   Work         portable  avx2
   ===========  ========  =======
   Build        418 ms    260 ms
   One signal   219 µs    162 µs
   256 signals  29.3 ms   12.1 ms
   ===========  ========  =======
