.. table:: Beside f4bb9b1. AMD EPYC (path: avx2, threads: 2).

   =====================  ======================  ========  ========  ====
   Graph                  Work                    Speed-up  At least  Aim
   =====================  ======================  ========  ========  ====
   Sensor(8192)           Build                   1.58×     1.5×      2.5×
   Sensor(8192)           256 signals             1.69×     1.5×      2.2×
   Sensor(8192)           256 signals in float32  2.55×     1.5×      3×
   Sensor(8192)           One signal              1.47×     1.25×     1.7×
   Sensor(8192)           2 signals               1.12×
   Sensor(8192)           4 signals               1.83×
   Sensor(8192)           7 signals               0.98×
   ``cortex_fsaverage5``  Build                   1.61×     1.5×      2.5×
   ``cortex_fsaverage5``  256 signals             1.51×     1.5×      2.2×
   ``cortex_fsaverage5``  256 signals in float32  2.64×     1.5×      3×
   ``cortex_fsaverage5``  One signal              1.32×     1.25×     1.7×
   ``cortex_fsaverage5``  2 signals               1.14×
   ``cortex_fsaverage5``  4 signals               1.67×
   ``cortex_fsaverage5``  7 signals               1.33×
   ``dc_road``            Build                   2.24×     1.5×      2.5×
   ``dc_road``            256 signals             1.45×     1.5×      2.2×
   ``dc_road``            256 signals in float32  2.76×     1.5×      3×
   ``dc_road``            One signal              1.45×     1.25×     1.7×
   ``dc_road``            2 signals               1.14×
   ``dc_road``            4 signals               1.90×
   ``dc_road``            7 signals               1.36×
   =====================  ======================  ========  ========  ====
