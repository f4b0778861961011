.. table:: The k lowest modes. AMD EPYC (path: avx2, threads: 2).

   =====================  =====  =======  ======  =======================  ========  =====================
   Graph                  k      Time     Memory  SciPy                    Speed-up  Other peer
   =====================  =====  =======  ======  =======================  ========  =====================
   ``cortex_fsaverage5``  200    533 ms   3.0     3.16 s, shift-invert     5.9×      over 1.07 s
   ``cortex_fsaverage5``  1,000  6.17 s   3.5     41.6 s, shift-invert     6.8×      over 12.3 s
   ``dc_road``            200    535 ms   2.9     1.43 s, shift-invert     2.7×      over 1.07 s
   ``pubmed``             50     845 ms   4.3     6.72 s, shift-invert     8×        over 1.69 s
   ``twitch_engb``        50     539 ms   4.7     9.41 s, shift-invert     17×       over 1.08 s
   ``ny_road``            200    15.1 s   3.0     48 s, shift-invert       3.2×      over 30.2 s
   ``cortex_fsaverage5``  3      44.4 ms          71.5 ms, Lanczos, wrong  1.6×      112 ms, PRIMME, wrong
   ``dc_road``            3      2.84 ms          39.6 ms, shift-invert    14×       107 ms, LOBPCG
   ``pubmed``             3      241 ms           2.18 s, Lanczos          9.1×      1.35 s, PRIMME
   ``twitch_engb``        3      120 ms           1.41 s, Lanczos          12×       537 ms, PRIMME
   ``ny_road``            3      1.13 s           1.24 s, shift-invert     1.1×      over 1.24 s
   =====================  =====  =======  ======  =======================  ========  =====================
