.. table:: The speed-up of each vector path over the portable one, on Sensor(8192).

   ===========  ========  ====
   Work         portable  avx2
   ===========  ========  ====
   Build        1×        1.4×
   One signal   1×        1.3×
   256 signals  1×        2.4×
   ===========  ========  ====
