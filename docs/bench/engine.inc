.. table:: Chebyshev filtering at order 30. AMD EPYC (threads: 2).

   =====================  ====================  =======  ==========  ========
   Graph                  Work                  Time     Over PyGSP  Over MKL
   =====================  ====================  =======  ==========  ========
   Sensor(32)             Heat, 1 signal        40 µs    18×         24×
   ..                     Heat, 256 signals     143 µs   10×         8.8×
   ..                     6 wavelets, 1 signal  60.3 µs  40×
   Sensor(8192)           Heat, 1 signal        406 µs   9×          3.9×
   ..                     Heat, 256 signals     32.8 ms  32×         3.2×
   ..                     6 wavelets, 1 signal  627 µs   19×
   ``cortex_fsaverage5``  Heat, 1 signal        468 µs   8.4×        3.4×
   ..                     Heat, 256 signals     25.9 ms  33×         3.1×
   ..                     6 wavelets, 1 signal  504 µs   25×
   ``pubmed``             Heat, 1 signal        1.1 ms   8.1×        2.1×
   ..                     Heat, 256 signals     69.2 ms  27×         3.6×
   ..                     6 wavelets, 1 signal  2.33 ms  13×
   ``facebook_ego``       Heat, 1 signal        897 µs   6.1×        2.5×
   ..                     Heat, 256 signals     44.2 ms  13×         6.3×
   ..                     6 wavelets, 1 signal  1.11 ms  9.8×
   =====================  ====================  =======  ==========  ========
