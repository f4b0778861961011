.. table:: Each vector path, on Sensor(8192).

   ===========  ========  =======
   Work         portable  avx2
   ===========  ========  =======
   Build        746 ms    472 ms
   One signal   453 µs    235 µs
   256 signals  34.1 ms   16.3 ms
   ===========  ========  =======
