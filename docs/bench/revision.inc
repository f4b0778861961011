.. table:: Beside f4bb9b1. AMD EPYC (threads: 2).

   =====================  ======================  =======  =======  ========  ========  ====
   Graph                  Work                    Before   Now      Speed-up  At least  Aim
   =====================  ======================  =======  =======  ========  ========  ====
   Sensor(8192)           Build                   391 ms   301 ms   1.30×     1.5×      2.5×
   Sensor(8192)           256 signals             11.5 ms  9.95 ms  1.16×     1.5×      2.2×
   Sensor(8192)           256 signals in float32  11.2 ms  4.8 ms   2.34×     1.5×      3×
   Sensor(8192)           One signal              176 µs   126 µs   1.39×     1.25×     1.7×
   Sensor(8192)           2 signals               297 µs   287 µs   1.03×
   Sensor(8192)           4 signals               446 µs   274 µs   1.63×
   Sensor(8192)           7 signals               497 µs   390 µs   1.27×
   ``cortex_fsaverage5``  Build                   711 ms   458 ms   1.55×     1.5×      2.5×
   ``cortex_fsaverage5``  256 signals             18.3 ms  12.2 ms  1.50×     1.5×      2.2×
   ``cortex_fsaverage5``  256 signals in float32  17.3 ms  7.48 ms  2.32×     1.5×      3×
   ``cortex_fsaverage5``  One signal              308 µs   183 µs   1.68×     1.25×     1.7×
   ``cortex_fsaverage5``  2 signals               326 µs   276 µs   1.18×
   ``cortex_fsaverage5``  4 signals               742 µs   383 µs   1.94×
   ``cortex_fsaverage5``  7 signals               604 µs   538 µs   1.12×
   ``dc_road``            Build                   350 ms   233 ms   1.50×     1.5×      2.5×
   ``dc_road``            256 signals             14.1 ms  10.8 ms  1.31×     1.5×      2.2×
   ``dc_road``            256 signals in float32  14 ms    6.17 ms  2.26×     1.5×      3×
   ``dc_road``            One signal              241 µs   139 µs   1.74×     1.25×     1.7×
   ``dc_road``            2 signals               288 µs   251 µs   1.15×
   ``dc_road``            4 signals               560 µs   293 µs   1.91×
   ``dc_road``            7 signals               579 µs   439 µs   1.32×
   =====================  ======================  =======  =======  ========  ========  ====
