.. table:: Heat(10) to 1e-6 on one signal, set-up included. AMD EPYC (path: avx2, threads: 2).

   =========  ======  ======
   Sensors    Time    Peak
   =========  ======  ======
   1,000,000  5.29 s  465 MB
   =========  ======  ======
