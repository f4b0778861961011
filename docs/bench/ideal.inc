.. table:: An ideal low-pass to 1e-6, set-up and ten signals. AMD EPYC (threads: 2).

   ===========  =======  ======  =======  ===================  ========
   Graph        n        Time    Peak     PyGSP's exact route  Speed-up
   ===========  =======  ======  =======  ===================  ========
   ``dc_road``  9,559    406 ms  96.6 MB  96.1 s               237×
   ``ny_road``  264,346  11.6 s  2.07 GB
   ===========  =======  ======  =======  ===================  ========
