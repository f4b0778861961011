.. table:: Chebyshev filtering at order 30. AMD EPYC (path: avx2, threads: 2).

   =====================  ====================  =======  ==========  ========
   Graph                  Work                  Time     Over PyGSP  Over MKL
   =====================  ====================  =======  ==========  ========
   Sensor(32)             Heat, 1 signal        91.8 µs  13×         18×
   ..                     Heat, 256 signals     288 µs   7.6×        7.7×
   ..                     6 wavelets, 1 signal  123 µs   30×
   Sensor(8192)           Heat, 1 signal        574 µs   11×         5.3×
   ..                     Heat, 256 signals     42.1 ms  22×         2×
   ..                     6 wavelets, 1 signal  728 µs   22×
   ``cortex_fsaverage5``  Heat, 1 signal        562 µs   8.9×        5×
   ..                     Heat, 256 signals     35.7 ms  31×         3.9×
   ..                     6 wavelets, 1 signal  943 µs   17×
   ``pubmed``             Heat, 1 signal        1.67 ms  7.6×        2.2×
   ..                     Heat, 256 signals     90.6 ms  22×         3.6×
   ..                     6 wavelets, 1 signal  2.12 ms  14×
   ``facebook_ego``       Heat, 1 signal        1.21 ms  6×          2.7×
   ..                     Heat, 256 signals     58.8 ms  11×         5×
   ..                     6 wavelets, 1 signal  1.73 ms  7.3×
   =====================  ====================  =======  ==========  ========
