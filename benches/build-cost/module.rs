//! The larger program that `build_cost` edits and rebuilds, with and without its marked lines: it
//! calibrates the drag and the wind of a ball's flight to the sightings of a tracking station.

use optim::prelude::*; // with optim

#[differentiable] // with optim
mod flight {
    use std::f64::consts::PI;
    use std::fmt;
    use std::ops::{Add, AddAssign, Mul, Neg, Sub};


    const GRAVITY: f64 = 9.80665;
    const SEA_LEVEL_DENSITY: f64 = 1.225;
    const STEPS_BETWEEN_SIGHTINGS: usize = 4;

    #[derive(Debug)]
    pub enum FlightError {
        ParameterCount(usize),
        NotPositive(&'static str),
        Underground { step: usize },
    }

    impl fmt::Display for FlightError {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            match self {
                Self::ParameterCount(count) => write!(f, "expected 6 parameters, not {count}"),
                Self::NotPositive(name) => write!(f, "the {name} must be positive"),
                Self::Underground { step } => write!(f, "the ball is underground at step {step}"),
            }
        }
    }

    impl std::error::Error for FlightError {}

    /// East, north and up.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub struct Vector {
        pub x: f64,
        pub y: f64,
        pub z: f64,
    }

    impl Vector {
        pub fn new(x: f64, y: f64, z: f64) -> Self {
            Self { x, y, z }
        }

        pub fn from_angles(azimuth: f64, elevation: f64) -> Self {
            let (up, level) = elevation.sin_cos();
            Self::new(level * azimuth.sin(), level * azimuth.cos(), up)
        }

        pub fn dot(self, other: Self) -> f64 {
            self.x * other.x + self.y * other.y + self.z * other.z
        }

        pub fn cross(self, other: Self) -> Self {
            Self {
                x: self.y * other.z - self.z * other.y,
                y: self.z * other.x - self.x * other.z,
                z: self.x * other.y - self.y * other.x,
            }
        }

        pub fn norm(self) -> f64 {
            self.dot(self).sqrt()
        }
    }

    impl Add for Vector {
        type Output = Self;

        fn add(self, other: Self) -> Self {
            Self::new(self.x + other.x, self.y + other.y, self.z + other.z)
        }
    }

    impl AddAssign for Vector {
        fn add_assign(&mut self, other: Self) {
            *self = *self + other;
        }
    }

    impl Neg for Vector {
        type Output = Self;

        fn neg(self) -> Self {
            Self::new(-self.x, -self.y, -self.z)
        }
    }

    impl Sub for Vector {
        type Output = Self;

        fn sub(self, other: Self) -> Self {
            self + -other
        }
    }

    impl Mul<f64> for Vector {
        type Output = Self;

        fn mul(self, factor: f64) -> Self {
            Self::new(self.x * factor, self.y * factor, self.z * factor)
        }
    }

    impl fmt::Display for Vector {
        fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            write!(f, "({:.2}, {:.2}, {:.2})", self.x, self.y, self.z)
        }
    }

    #[derive(Clone, Copy, Debug)]
    pub struct State {
        pub position: Vector,
        pub velocity: Vector,
    }

    impl State {
        fn advanced(&self, rate: &State, dt: f64) -> State {
            State {
                position: self.position + rate.position * dt,
                velocity: self.velocity + rate.velocity * dt,
            }
        }
    }

    #[derive(Clone, Copy, Debug)]
    pub enum Wind {
        Steady(Vector),
        Sheared { aloft: Vector, depth: f64 },
    }

    impl Wind {
        fn at(&self, height: f64) -> Vector {
            match *self {
                Wind::Steady(velocity) => velocity,
                Wind::Sheared { aloft, depth } => aloft * (height / depth).tanh(),
            }
        }
    }

    pub trait Force {
        fn acceleration(&self, state: &State) -> Vector;
    }

    struct Weight;

    impl Force for Weight {
        fn acceleration(&self, _state: &State) -> Vector {
            Vector::new(0.0, 0.0, -GRAVITY)
        }
    }

    struct Drag {
        coefficient: f64,
        area_per_mass: f64,
        wind: Wind,
    }

    impl Force for Drag {
        fn acceleration(&self, state: &State) -> Vector {
            let height = state.position.z;
            let airflow = self.wind.at(height) - state.velocity;
            let pressure_per_speed = 0.5 * air_density(height) * airflow.norm();
            airflow * (self.coefficient * self.area_per_mass * pressure_per_speed)
        }
    }

    struct Magnus {
        spin: Vector,
    }

    impl Force for Magnus {
        fn acceleration(&self, state: &State) -> Vector {
            self.spin.cross(state.velocity) * air_density(state.position.z)
        }
    }

    fn air_density(height: f64) -> f64 {
        let scale_height = 8500.0;
        SEA_LEVEL_DENSITY * (-height / scale_height).exp()
    }

    pub struct Flight {
        launch: State,
        forces: Vec<Box<dyn Force>>,
    }

    impl Flight {
        /// From the speed, azimuth, elevation, drag coefficient, east wind and backspin.
        pub fn new(p: &[f64], ball: &Ball, shear_depth: Option<f64>) -> Result<Self, FlightError> {
            let &[speed, azimuth, elevation, coefficient, east_wind, backspin] = p else {
                return Err(FlightError::ParameterCount(p.len()));
            };
            if coefficient <= 0.0 {
                return Err(FlightError::NotPositive("drag coefficient"));
            }
            let launch = State {
                position: Vector::new(0.0, 0.0, 1.0),
                velocity: Vector::from_angles(azimuth, elevation) * speed,
            };
            let aloft = Vector::new(east_wind, 0.0, 0.0);
            let wind = match shear_depth {
                Some(depth) => Wind::Sheared { aloft, depth },
                None => Wind::Steady(aloft),
            };
            let drag = Drag {
                coefficient,
                area_per_mass: ball.area() / ball.mass,
                wind,
            };
            let spin = Vector::new(backspin, 0.0, 0.0);
            let forces: Vec<Box<dyn Force>> =
                vec![Box::new(Weight), Box::new(drag), Box::new(Magnus { spin })];
            Ok(Self { launch, forces })
        }

        fn rate(&self, state: &State) -> State {
            let mut acceleration = Vector::default();
            for force in &self.forces {
                acceleration += force.acceleration(state);
            }
            State {
                position: state.velocity,
                velocity: acceleration,
            }
        }

        fn runge_kutta_step(&self, state: &State, dt: f64) -> State {
            let k1 = self.rate(state);
            let k2 = self.rate(&state.advanced(&k1, dt / 2.0));
            let k3 = self.rate(&state.advanced(&k2, dt / 2.0));
            let k4 = self.rate(&state.advanced(&k3, dt));
            state
                .advanced(&k1, dt / 6.0)
                .advanced(&k2, dt / 3.0)
                .advanced(&k3, dt / 3.0)
                .advanced(&k4, dt / 6.0)
        }

        pub fn positions(&self, interval: f64, count: usize) -> Result<Vec<Vector>, FlightError> {
            let dt = interval / STEPS_BETWEEN_SIGHTINGS as f64;
            let mut state = self.launch;
            let mut positions = Vec::with_capacity(count);
            for step in 1..=count * STEPS_BETWEEN_SIGHTINGS {
                state = self.runge_kutta_step(&state, dt);
                if state.position.z < 0.0 {
                    return Err(FlightError::Underground { step });
                }
                if step % STEPS_BETWEEN_SIGHTINGS == 0 {
                    positions.push(state.position);
                }
            }
            Ok(positions)
        }
    }

    pub struct Ball {
        pub mass: f64,
        pub radius: f64,
    }

    impl Ball {
        fn area(&self) -> f64 {
            PI * self.radius.powi(2)
        }
    }

    pub struct Sighting {
        range: f64,
        azimuth: f64,
        elevation: f64,
    }

    impl Sighting {
        pub fn of(offset: Vector) -> Self {
            Self {
                range: offset.norm(),
                azimuth: offset.x.atan2(offset.y),
                elevation: offset.z.atan2(offset.x.hypot(offset.y)),
            }
        }

        fn squared_distance(&self, other: &Sighting) -> f64 {
            let across = (self.azimuth - other.azimuth) * other.elevation.cos();
            let angle_squared = across.powi(2) + (self.elevation - other.elevation).powi(2);
            (self.range - other.range).powi(2) + other.range.powi(2) * angle_squared
        }
    }

    pub struct Tracking {
        pub ball: Ball,
        pub shear_depth: Option<f64>,
        pub station: Vector,
        pub interval: f64,
        pub sightings: Vec<Sighting>,
    }

    impl Tracking {
        #[objective] // with optim
        pub fn misfit(&self, p: &[f64]) -> Result<f64, FlightError> {
            let flight = Flight::new(p, &self.ball, self.shear_depth)?;
            let positions = flight.positions(self.interval, self.sightings.len())?;
            let total: f64 = positions
                .iter()
                .zip(&self.sightings)
                .map(|(&position, seen)| {
                    Sighting::of(position - self.station).squared_distance(seen)
                })
                .sum();
            let wind_prior = 0.001 * p[4].powi(2);
            Ok(total + wind_prior)
        }
    }
}

use flight::{Ball, Flight, Sighting, Tracking, Vector};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let ball = Ball {
        mass: 0.145,
        radius: 0.037,
    };
    let (station, interval) = (Vector::new(-20.0, -10.0, 2.0), 0.2);
    let shear_depth = Some(10.0);
    let truth = [40.0, 0.1, 0.6, 0.35, 3.0, 0.04];
    let positions = Flight::new(&truth, &ball, shear_depth)?.positions(interval, 15)?;
    println!("last seen at {}", positions[14]);
    let sightings = positions
        .iter()
        .map(|&position| Sighting::of(position - station))
        .collect();
    let tracking = Tracking {
        ball,
        shear_depth,
        station,
        interval,
        sightings,
    };
    let start = std::hint::black_box(vec![35.0, 0.0, 0.7, 0.3, 0.0, 0.0]);
    println!("{}", tracking.misfit(&start)?);
    println!("{}", Tracking::misfit.with(&tracking).minimize(&start)?); // with optim
    Ok(())
}
