.. table:: An ideal low-pass to 1e-6, set-up and ten signals. AMD EPYC (path: avx2, threads: 2).

   ===========  =======  ======  =======  ===================  ========
   Graph        n        Time    Peak     PyGSP's exact route  Speed-up
   ===========  =======  ======  =======  ===================  ========
   ``dc_road``  9,559    363 ms  95.5 MB  114 s                314×
   ``ny_road``  264,346  12.1 s  2.05 GB
   ===========  =======  ======  =======  ===================  ========
