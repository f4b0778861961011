.. table:: Beside f4bb9b1. AMD EPYC (path: avx2, threads: 2).

   =====================  ======================  =======  =======  ========  ========  ====
   Graph                  Work                    Before   Now      Speed-up  At least  Aim
   =====================  ======================  =======  =======  ========  ========  ====
   Sensor(8192)           Build                   539 ms   323 ms   1.67×     1.5×      2.5×
   Sensor(8192)           256 signals             18.7 ms  12.8 ms  1.46×     1.5×      2.2×
   Sensor(8192)           256 signals in float32  18 ms    6.84 ms  2.63×     1.5×      3×
   Sensor(8192)           One signal              324 µs   266 µs   1.22×     1.25×     1.7×
   Sensor(8192)           2 signals               327 µs   305 µs   1.07×
   Sensor(8192)           4 signals               949 µs   678 µs   1.40×
   Sensor(8192)           7 signals               919 µs   686 µs   1.34×
   ``cortex_fsaverage5``  Build                   823 ms   458 ms   1.80×     1.5×      2.5×
   ``cortex_fsaverage5``  256 signals             22 ms    14.9 ms  1.48×     1.5×      2.2×
   ``cortex_fsaverage5``  256 signals in float32  21.5 ms  7.89 ms  2.73×     1.5×      3×
   ``cortex_fsaverage5``  One signal              280 µs   221 µs   1.27×     1.25×     1.7×
   ``cortex_fsaverage5``  2 signals               401 µs   356 µs   1.13×
   ``cortex_fsaverage5``  4 signals               864 µs   492 µs   1.75×
   ``cortex_fsaverage5``  7 signals               883 µs   638 µs   1.38×
   ``dc_road``            Build                   524 ms   325 ms   1.61×     1.5×      2.5×
   ``dc_road``            256 signals             20.7 ms  13.8 ms  1.49×     1.5×      2.2×
   ``dc_road``            256 signals in float32  19 ms    7.04 ms  2.70×     1.5×      3×
   ``dc_road``            One signal              247 µs   175 µs   1.41×     1.25×     1.7×
   ``dc_road``            2 signals               358 µs   314 µs   1.14×
   ``dc_road``            4 signals               688 µs   381 µs   1.81×
   ``dc_road``            7 signals               738 µs   506 µs   1.46×
   =====================  ======================  =======  =======  ========  ========  ====
