cam0:
  cam_overlaps: [1]
  camera_model: pinhole
  distortion_coeffs: [-0.05, 0.02, 0.003, -0.001]
  distortion_model: equidistant
  intrinsics: [410.5, 411.0, 250.25, 195.5]
  resolution: [512, 384]
  rostopic: /flir/image_raw
cam1:
  T_cn_cnm1:
  - [0.9993908270190958, 0.0, 0.03489949670250097, -0.05]
  - [0.0, 1.0, 0.0, 2.0e-03]
  - [-0.03489949670250097, 0.0, 0.9993908270190958, 0.004]
  - [0.0, 0.0, 0.0, 1.0]
  cam_overlaps: [0]
  camera_model: pinhole
  distortion_coeffs: [-0.21, 0.06, 0.001, -0.002]
  distortion_model: radtan
  intrinsics: [130.0, 130.5, 65.0, 46.5]
  resolution: [128, 96]
  rostopic: /dvs/image_reconstructed
