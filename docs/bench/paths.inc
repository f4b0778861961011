.. table:: Each vector path, on Sensor(8192).

   ===========  ========  =======  ======
   Work         portable  avx2     avx512
   ===========  ========  =======  ======
   Build        1.64 s    853 ms   729 ms
   One signal   951 µs    642 µs   680 µs
   256 signals  85.9 ms   49.1 ms  44 ms
   ===========  ========  =======  ======
