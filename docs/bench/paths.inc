.. table:: The speed-up of each vector path over the portable one, on Sensor(8192).

   ===========  ========  ====
   Work         portable  avx2
   ===========  ========  ====
   Build        1×        1.5×
   One signal   1×        1.4×
   256 signals  1×        2.3×
   ===========  ========  ====
