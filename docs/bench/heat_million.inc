.. table:: Heat(10) to 1e-6 on one signal, set-up included. AMD EPYC (path: avx2, threads: 2).

   =========  ======  ======
   Sensors    Time    Peak
   =========  ======  ======
   1,000,000  7.06 s  460 MB
   =========  ======  ======
