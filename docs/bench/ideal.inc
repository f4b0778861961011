.. table:: An ideal low-pass to 1e-6, set-up and ten signals. AMD EPYC (path: avx2, threads: 2).

   ===========  =======  ======  =======  ===================  ========
   Graph        n        Time    Peak     PyGSP's exact route  Speed-up
   ===========  =======  ======  =======  ===================  ========
   ``dc_road``  9,559    437 ms  101 MB   110 s                252×
   ``ny_road``  264,346  10.8 s  2.03 GB
   ===========  =======  ======  =======  ===================  ========
