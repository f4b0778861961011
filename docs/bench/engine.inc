.. table:: Chebyshev filtering at order 30. AMD EPYC (path: avx2, threads: 2).

   =====================  ====================  =======  ==========  ========
   Graph                  Work                  Time     Over PyGSP  Over MKL
   =====================  ====================  =======  ==========  ========
   Sensor(32)             Heat, 1 signal        90.8 µs  13×         20×
   ..                     Heat, 256 signals     249 µs   9.6×        9.5×
   ..                     6 wavelets, 1 signal  134 µs   32×
   Sensor(8192)           Heat, 1 signal        894 µs   9×          3.7×
   ..                     Heat, 256 signals     52.2 ms  21×         2.6×
   ..                     6 wavelets, 1 signal  1.12 ms  20×
   ``cortex_fsaverage5``  Heat, 1 signal        914 µs   6.3×        4.9×
   ..                     Heat, 256 signals     44 ms    29×         3.3×
   ..                     6 wavelets, 1 signal  1.23 ms  21×
   ``pubmed``             Heat, 1 signal        2.59 ms  6.6×        2.6×
   ..                     Heat, 256 signals     88.7 ms  26×         4.4×
   ..                     6 wavelets, 1 signal  3.33 ms  14×
   ``facebook_ego``       Heat, 1 signal        1.92 ms  5.7×        3×
   ..                     Heat, 256 signals     88.9 ms  11×         4×
   ..                     6 wavelets, 1 signal  2.2 ms   9.4×
   =====================  ====================  =======  ==========  ========
