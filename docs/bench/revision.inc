.. table:: Beside f4bb9b1. AMD EPYC (path: avx2, threads: 2).

   =====================  ======================  ========  ========  ====
   Graph                  Work                    Speed-up  At least  Aim
   =====================  ======================  ========  ========  ====
   Sensor(8192)           Build                   1.62×     1.5×      2.5×
   Sensor(8192)           256 signals             1.43×     1.5×      2.2×
   Sensor(8192)           256 signals in float32  2.64×     1.5×      3×
   Sensor(8192)           One signal              1.41×     1.25×     1.7×
   Sensor(8192)           2 signals               1.11×
   Sensor(8192)           4 signals               1.89×
   Sensor(8192)           7 signals               1.40×
   ``cortex_fsaverage5``  Build                   1.75×     1.5×      2.5×
   ``cortex_fsaverage5``  256 signals             1.44×     1.5×      2.2×
   ``cortex_fsaverage5``  256 signals in float32  2.74×     1.5×      3×
   ``cortex_fsaverage5``  One signal              1.35×     1.25×     1.7×
   ``cortex_fsaverage5``  2 signals               1.12×
   ``cortex_fsaverage5``  4 signals               1.76×
   ``cortex_fsaverage5``  7 signals               1.41×
   ``dc_road``            Build                   1.66×     1.5×      2.5×
   ``dc_road``            256 signals             1.18×     1.5×      2.2×
   ``dc_road``            256 signals in float32  2.79×     1.5×      3×
   ``dc_road``            One signal              1.53×     1.25×     1.7×
   ``dc_road``            2 signals               1.16×
   ``dc_road``            4 signals               1.93×
   ``dc_road``            7 signals               1.40×
   =====================  ======================  ========  ========  ====
