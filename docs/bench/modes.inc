.. table:: The k lowest modes. AMD EPYC (path: avx2, threads: 2).

   =====================  =====  =======  ======  =======================  ========  ==============
   Graph                  k      Time     Memory  SciPy                    Speed-up  Other peer
   =====================  =====  =======  ======  =======================  ========  ==============
   ``cortex_fsaverage5``  200    562 ms   3.3     3.53 s, shift-invert     6.3×      over 1.12 s
   ``cortex_fsaverage5``  1,000  6.77 s   3.5     61.9 s, shift-invert     9.2×      over 13.5 s
   ``dc_road``            200    603 ms   3.2     1.44 s, shift-invert     2.4×      over 1.21 s
   ``pubmed``             50     816 ms   4.3     6.54 s, shift-invert     8×        over 1.63 s
   ``twitch_engb``        50     759 ms   4.7     5.58 s, Lanczos          7.3×      over 1.52 s
   ``ny_road``            200    16.3 s   3.0     56.8 s, shift-invert     3.5×      over 32.5 s
   ``cortex_fsaverage5``  3      42 ms            74.5 ms, Lanczos, wrong  1.8×      106 ms, LOBPCG
   ``dc_road``            3      2.71 ms          38 ms, shift-invert      14×       107 ms, LOBPCG
   ``pubmed``             3      232 ms           3.47 s, Lanczos          15×       1.67 s, PRIMME
   ``twitch_engb``        3      125 ms           1.13 s, Lanczos          9×        593 ms, PRIMME
   ``ny_road``            3      1.02 s           1.46 s, shift-invert     1.4×      over 1.46 s
   =====================  =====  =======  ======  =======================  ========  ==============
