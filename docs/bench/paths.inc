.. table:: Each vector path, on Sensor(8192).

   ===========  ========  =======
   Work         portable  avx2
   ===========  ========  =======
   Build        715 ms    434 ms
   One signal   460 µs    236 µs
   256 signals  34.9 ms   17.1 ms
   ===========  ========  =======
