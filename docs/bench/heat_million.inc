.. table:: Heat(10) to 1e-6 on one signal, set-up included. AMD EPYC (threads: 2).

   =========  ======  ======
   Sensors    Time    Peak
   =========  ======  ======
   1,000,000  6.14 s  452 MB
   =========  ======  ======
