//! A bundle adjustment with the camera model of the BAL data sets (Agarwal, Snavely, Seitz and Szeliski,
//! 2010), on a seeded scene. No camera is fixed, so the scene may move, turn and grow freely.

use std::f64::consts::TAU;

use fastrand::Rng;
use optim::prelude::*;
use optim_suite::random::normal;

/// A rotation vector, a translation, the focal length and two coefficients of radial distortion.
const CAMERA: usize = 9;
/// How many cameras see a point.
const VIEWS: std::ops::RangeInclusive<usize> = 3..=9;
/// The standard deviations of the start about the truth.
const CAMERA_ERRORS: [f64; CAMERA] = [0.01, 0.01, 0.01, 0.05, 0.05, 0.05, 10.0, 0.01, 0.001];
const POINT_ERROR: f64 = 0.1;
const PIXEL_NOISE: f64 = 1.0;

pub struct Observation {
    pub camera: usize,
    pub point: usize,
    pub pixel: [f64; 2],
}

pub struct Scene {
    pub cameras: usize,
    pub points: usize,
    pub observations: Vec<Observation>,
    /// The cameras, then the points.
    pub start: Vec<f64>,
}

/// Rodrigues' formula.
#[differentiable]
fn rotate(w: &[f64], p: &[f64]) -> [f64; 3] {
    let cross = [
        w[1] * p[2] - w[2] * p[1],
        w[2] * p[0] - w[0] * p[2],
        w[0] * p[1] - w[1] * p[0],
    ];
    let squared = w[0] * w[0] + w[1] * w[1] + w[2] * w[2];
    if squared < f64::EPSILON {
        return [p[0] + cross[0], p[1] + cross[1], p[2] + cross[2]];
    }
    let angle = squared.sqrt();
    let (cos, sinc) = (angle.cos(), angle.sin() / angle);
    let along = (w[0] * p[0] + w[1] * p[1] + w[2] * p[2]) * (1.0 - cos) / squared;
    [
        p[0] * cos + cross[0] * sinc + w[0] * along,
        p[1] * cos + cross[1] * sinc + w[1] * along,
        p[2] * cos + cross[2] * sinc + w[2] * along,
    ]
}

#[differentiable]
fn project(camera: &[f64], point: &[f64]) -> [f64; 2] {
    let [x, y, z] = rotate(&camera[..3], point);
    let depth = z + camera[5];
    let (u, v) = (-(x + camera[3]) / depth, -(y + camera[4]) / depth);
    let r2 = u * u + v * v;
    let scale = camera[6] * (1.0 + r2 * (camera[7] + camera[8] * r2));
    [scale * u, scale * v]
}

#[residuals]
pub fn reprojection(p: &[f64], scene: &Scene) -> Vec<f64> {
    let (cameras, points) = p.split_at(CAMERA * scene.cameras);
    let mut residuals = Vec::with_capacity(2 * scene.observations.len());
    for seen in &scene.observations {
        let camera = &cameras[CAMERA * seen.camera..][..CAMERA];
        let [u, v] = project(camera, &points[3 * seen.point..][..3]);
        residuals.push(u - seen.pixel[0]);
        residuals.push(v - seen.pixel[1]);
    }
    residuals
}

impl Scene {
    /// Cameras in a ring, which look at a cloud of points in its middle.
    pub fn new(cameras: usize, points: usize) -> Self {
        let rng = &mut Rng::with_seed(7);
        let (mut truth, mut start) = (Vec::new(), Vec::new());
        for k in 0..cameras {
            let heading = TAU * ((k as f64 + 0.5) / cameras as f64 - 0.5);
            let mean = [0.0, heading, 0.0, 0.0, 0.0, -10.0, 800.0, -0.05, 0.01];
            for (mean, error) in mean.into_iter().zip(CAMERA_ERRORS) {
                truth.push(mean + 5.0 * error * normal(rng));
                start.push(truth[truth.len() - 1] + error * normal(rng));
            }
        }
        let (mut observations, mut order) = (Vec::new(), Vec::from_iter(0..cameras));
        for point in 0..points {
            let place = [(); 3].map(|()| 6.0 * rng.f64() - 3.0);
            start.extend(place.map(|x| x + POINT_ERROR * normal(rng)));
            rng.shuffle(&mut order);
            for &camera in &order[..rng.usize(VIEWS)] {
                let exact = project(&truth[CAMERA * camera..][..CAMERA], &place);
                observations.push(Observation {
                    camera,
                    point,
                    pixel: exact.map(|x| x + PIXEL_NOISE * normal(rng)),
                });
            }
        }
        Self {
            cameras,
            points,
            observations,
            start,
        }
    }

    /// As a BAL file.
    pub fn text(&self) -> String {
        let mut text = format!(
            "{} {} {}\n",
            self.cameras,
            self.points,
            self.observations.len()
        );
        for Observation {
            camera,
            point,
            pixel: [u, v],
        } in &self.observations
        {
            text += &format!("{camera} {point} {u:e} {v:e}\n");
        }
        text.extend(self.start.iter().map(|x| format!("{x:e}\n")));
        text
    }
}
