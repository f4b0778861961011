.. table:: Builds with many exact modes. AMD EPYC (path: avx2, threads: 2).

   =====================  =====  ===========  ===========  =======  ============
   Graph                  Modes  Plain build  exact_modes  n_exact  Over the sum
   =====================  =====  ===========  ===========  =======  ============
   ``cortex_fsaverage5``  200    533 ms       570 ms       1.45 s   1.31
   ``cortex_fsaverage5``  1,000  481 ms       8.66 s       11.6 s   1.27
   =====================  =====  ===========  ===========  =======  ============
