"""Writes one rig in every calibration format into a folder, with tables of where OpenCV projects points in both cameras."""

import os
import sys

import cv2
import numpy as np
import yaml

os.chdir(sys.argv[1])
SIZES = [[640, 480], [1440, 1080]]
K = [np.array([[555.0, 0, 330], [0, 556, 230], [0, 0, 1]]), np.array([[1150.0, 0, 715], [0, 1152, 560], [0, 0, 1]])]
DISTORTIONS = {
    "radtan": [np.array([-0.2, 0.1, 0.002, -0.001]), np.array([-0.12, 0.05, -0.001, 0.003])],
    "rational": [np.array([-0.2, 0.1, 0.002, -0.001, 0.03]), np.array([0.4, -0.1, 0.001, 0.002, 0.02, 0.6, -0.05, 0.01])],
    "fisheye": [np.array([-0.04, 0.02, -0.01, 0.002]), np.array([0.03, -0.02, 0.01, -0.003])],
}
R, T = cv2.Rodrigues(np.array([0.02, -0.04, 0.03]))[0], np.array([-0.045, 0.002, -0.012])
R0, R1, P0, P1 = cv2.stereoRectify(K[0], DISTORTIONS["radtan"][0], K[1], DISTORTIONS["radtan"][1], SIZES[1], R, T)[:4]


def project(points, matrix, distortion, fisheye):
    function = cv2.fisheye.projectPoints if fisheye else cv2.projectPoints
    return function(points[None].copy(), np.zeros(3), np.zeros(3), matrix, distortion)[0].reshape(-1, 2)


def write_truth(name, distortions, frame_matrix=K[1], turn=np.eye(3)):
    """Rows of depth (0 for far away), event pixel, frame pixel."""
    rays = np.array([[x, y, 1] for x in (-0.55, 0, 0.5) for y in (-0.4, 0.1, 0.4)])
    rows = []
    for depth in (0, 0.8):
        points = rays * (depth or 1e9)
        seen = project((points @ R.T + T) @ turn.T, frame_matrix, distortions[1], name == "fisheye")
        rows.append(np.c_[np.full(len(rays), depth), project(points, K[0], distortions[0], name == "fisheye"), seen])
    np.savetxt(name + ".txt", np.vstack(rows))


def pose(rotation, translation):
    return np.vstack([np.c_[rotation, translation], [0, 0, 0, 1]])


def intrinsics(matrix):
    return [float(matrix[i]) for i in ((0, 0), (1, 1), (0, 2), (1, 2))]


def write_yaml(name, content, flow=None):
    with open(name, "w") as file:
        yaml.dump(content, file, default_flow_style=flow)


def write_storage(name, entries):
    storage = cv2.FileStorage(name, cv2.FILE_STORAGE_WRITE)

    def write(key, value):
        if isinstance(value, dict):
            storage.startWriteStruct(key, cv2.FileNode_MAP)
            for item in value.items():
                write(*item)
            storage.endWriteStruct()
        else:
            storage.write(key, value)

    for entry in entries.items():
        write(*entry)
    storage.release()


def kalibr(index, model="radtan", step=None):
    camera = dict(camera_model="pinhole", intrinsics=intrinsics(K[index]), resolution=SIZES[index])
    camera.update(distortion_model=model.replace("fisheye", "equidistant"), distortion_coeffs=DISTORTIONS[model][index].tolist())
    return camera if step is None else dict(camera, T_cn_cnm1=step.tolist())


def camera_info(index, rectification, projection):
    def matrix(values):
        values = np.atleast_2d(values)
        return dict(rows=values.shape[0], cols=values.shape[1], data=values.ravel().tolist())

    return dict(
        image_width=SIZES[index][0], image_height=SIZES[index][1], camera_name="camera", camera_matrix=matrix(K[index]),
        distortion_model="plumb_bob", distortion_coefficients=matrix(np.r_[DISTORTIONS["radtan"][index], 0]),
        rectification_matrix=matrix(rectification), projection_matrix=matrix(projection))


def dsec(index, rectified=None):
    if rectified is not None:
        return dict(camera_matrix=intrinsics(rectified), resolution=SIZES[index], is_rectified=True)
    return dict(camera_matrix=intrinsics(K[index]), resolution=SIZES[index], is_rectified=False,
                distortion_model="radtan", distortion_coeffs=DISTORTIONS["radtan"][index].tolist())


def dv(index):
    return dict(camera_matrix=K[index], distortion_coefficients=DISTORTIONS["fisheye"][index],
                image_width=SIZES[index][0], image_height=SIZES[index][1])


for model_name, pair in DISTORTIONS.items():
    write_truth(model_name, pair)
write_truth("rectified", [DISTORTIONS["radtan"][0], np.zeros(4)], P1[:, :3], R1)

write_yaml("kalibr.yaml", dict(cam0=kalibr(0), cam1=kalibr(1, step=pose(R, T))))
write_yaml("kalibr-fisheye.yaml", dict(cam0=kalibr(0, "fisheye"), cam1=kalibr(1, "fisheye", pose(R, T))), flow=False)

# The frames come first, and a camera of a model that cannot be used lies between them and the events.
HALFWAY = pose(cv2.Rodrigues(np.array([0.3, 0.1, -0.2]))[0], [0.1, 0.2, 0.3])
write_yaml("kalibr-three.yaml", dict(
    cam0=kalibr(1),
    cam1=dict(kalibr(0, step=HALFWAY), camera_model="omni", resolution=[752, 480]),
    cam2=kalibr(0, step=np.linalg.inv(pose(R, T)) @ np.linalg.inv(HALFWAY))))

LENSES = dict(M1=K[0], D1=DISTORTIONS["rational"][0], M2=K[1], D2=DISTORTIONS["rational"][1])
for extension in ("yml", "xml", "json"):
    write_storage("stereo." + extension, dict(LENSES, R=R, T=T))
write_storage("intrinsics.yml", LENSES)
write_storage("extrinsics.yml", dict(R=R, T=T, R1=R0, R2=R1, P1=P0, P2=P1))
write_storage("dv.xml", dict(DVXplorer_DXA001=dv(0), Frames_002=dv(1), use_fisheye_model=1, type="stereo", R=R, T=T))

write_yaml("left.yaml", camera_info(0, R0, P0))
write_yaml("right.yaml", camera_info(1, R1, P1))
write_yaml("cam_to_cam.yaml", dict(
    intrinsics=dict(cam0=dsec(0), cam1=dsec(1), camRect0=dsec(0, P0), camRect1=dsec(1, P1)),
    extrinsics=dict(T_10=pose(R, T).tolist(), R_rect0=R0.tolist(), R_rect1=R1.tolist())), flow=False)
