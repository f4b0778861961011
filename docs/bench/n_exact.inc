.. table:: Builds with many exact modes. AMD EPYC (path: avx2, threads: 2).

   =====================  =====  ===========  ===========  =======  ============
   Graph                  Modes  Plain build  exact_modes  n_exact  Over the sum
   =====================  =====  ===========  ===========  =======  ============
   ``cortex_fsaverage5``  200    492 ms       597 ms       1.25 s   1.15
   ``cortex_fsaverage5``  1,000  536 ms       6.39 s       8.16 s   1.18
   =====================  =====  ===========  ===========  =======  ============
