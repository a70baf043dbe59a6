//! nalgebra in bodies. Dynamic matrices stay within 5 x 5: beyond that nalgebra multiplies `f64`
//! with a kernel of its own, which rounds differently.

case! { least_squares, at [0.4, -0.2, 0.7], as |x| (&DVector::from_column_slice(x)),
    data (&DMatrix::from_fn(5, 3, |i, j| TIMES[i].powi(j as i32)), &DVector::from_row_slice(&DECAY[..5]));
    use optim::nalgebra::{DMatrix, DVector};

    #[objective]
    fn cost(x: &DVector<f64>, a: &DMatrix<f64>, b: &DVector<f64>) -> f64 {
        (a * x - b).norm_squared() + 0.1 * x.norm()
    }
}

case! { rayleigh_quotient, at [0.5, -0.8, 0.3], as |x| (&SVector::from_column_slice(x)),
    data (&Matrix3::new(2.0, -1.0, 0.0, -1.0, 2.0, -1.0, 0.0, -1.0, 2.0));
    use optim::nalgebra::{Matrix3, SVector};

    #[objective]
    fn cost(v: &SVector<f64, 3>, a: &Matrix3<f64>) -> f64 {
        v.dot(&(a * v)) / v.dot(v)
    }
}

case! { trilateration, at [0.4, 0.9, -0.3], as |x| (Vector3::from_column_slice(x)),
    data (&[(Vector3::new(2.0, 0.0, 0.0), 1.5), (Vector3::new(0.0, -1.0, 1.0), 2.0)]);
    use optim::nalgebra::Vector3;

    #[objective]
    fn cost(p: Vector3<f64>, beacons: &[(Vector3<f64>, f64)]) -> f64 {
        let ranges: f64 = beacons.iter().map(|(at, range)| ((p - at).norm() - range).powi(2)).sum();
        ranges + p.z * p.x + p[1]
    }
}

case! { gaussian_process, at [0.1, -0.2, -1.1], as |x| (x[0], x[1], x[2]), data (&TIMES[..5], &SAMPLE[..5]);
    use optim::nalgebra::{DMatrix, DVector};

    #[objective]
    fn cost(ln_signal: f64, ln_length: f64, ln_noise: f64, t: &[f64], y: &[f64]) -> f64 {
        let n = t.len();
        let k = DMatrix::from_fn(n, n, |i, j| {
            let r = (t[i] - t[j]) / ln_length.exp();
            (2.0 * ln_signal - 0.5 * r * r).exp() + if i == j { (2.0 * ln_noise).exp() } else { 0.0 }
        });
        let Some(factor) = k.cholesky() else { return f64::INFINITY };
        let y = DVector::from_column_slice(y);
        let alpha = factor.solve(&y);
        0.5 * y.dot(&alpha) + factor.l().diagonal().iter().map(|d| d.ln()).sum::<f64>()
    }
}

case! { gaussian_process_filled_by_index, at [1.1, 0.8, 0.3],
    data (&TIMES[..4], &na::DVector::from_row_slice(&SAMPLE[..4]));
    use optim::nalgebra as na;

    #[differentiable]
    fn covariance(t: &[f64], signal: f64, length: f64) -> na::DMatrix<f64> {
        let mut k = na::DMatrix::<f64>::zeros(t.len(), t.len());
        for i in 0..t.len() {
            for j in 0..t.len() {
                k[(i, j)] = signal * (-(t[i] - t[j]).abs() / length).exp();
            }
        }
        k
    }

    #[objective]
    fn cost(p: &[f64], t: &[f64], y: &na::DVector<f64>) -> f64 {
        let k = covariance(t, p[0], p[1]) + na::DMatrix::identity(t.len(), t.len()) * p[2];
        let inverse = k.clone().try_inverse().expect("a covariance is invertible");
        0.5 * (y.transpose() * inverse * y)[(0, 0)] + 0.5 * k.determinant().ln()
    }
}

case! { bivariate_normal, at [0.2, -0.1, 1.3, 0.9, 0.4], as |x| (array(x)), data (&POINTS);
    use optim::nalgebra::{Matrix2, Vector2};

    #[objective]
    fn cost([mx, my, sx, sy, rho]: [f64; 5], points: &[(f64, f64)]) -> f64 {
        let sigma = Matrix2::new(sx * sx, rho * sx * sy, rho * sx * sy, sy * sy);
        let precision = sigma.try_inverse().unwrap();
        let mut nll = points.len() as f64 * sigma.determinant().ln();
        for &(x, y) in points {
            let d = Vector2::new(x, y) - Vector2::new(mx, my);
            nll += d.dot(&(precision * d));
        }
        nll / 2.0
    }
}

case! { d_optimal_design, at [-0.8, 0.1, 0.5, 0.9];
    use optim::nalgebra::{Matrix3, Vector3};

    #[objective]
    fn cost(sites: &[f64]) -> f64 {
        let mut information = Matrix3::zeros();
        for &s in sites {
            let row = Vector3::new(1.0, s, s * s);
            information += row * row.transpose();
        }
        -information.determinant().ln()
    }
}

case! { neo_hookean_energy, at [0.2, 0.1, -0.15], as |x| (x[0], x[1], x[2]), data (1.5, 4.0);
    use optim::nalgebra::Matrix3;

    #[objective]
    fn cost(stretch: f64, shear: f64, squeeze: f64, #[data] mu: f64, bulk: f64) -> f64 {
        let f = Matrix3::identity() + Matrix3::new(stretch, shear, 0.0, 0.0, squeeze, 0.0, 0.0, 0.0, 0.1);
        let c = f.transpose() * f;
        let strain = 0.5 * (c - Matrix3::identity());
        mu / 2.0 * (c.trace() - 3.0) + bulk * (f.determinant() - 1.0).powi(2) + (strain / 2.0).norm()
    }
}

case! { rotation_by_rodrigues, at [0.3, -0.5, 0.4], data (&Vector3::new(1.0, 0.5, -0.2));
    use optim::nalgebra::Vector3;

    #[differentiable]
    fn rotated(v: &Vector3<f64>, turn: &Vector3<f64>) -> Vector3<f64> {
        let (angle, axis) = (turn.norm(), turn.normalize());
        v * angle.cos() + angle.sin() * axis.cross(v) + axis * axis.dot(v) * (1.0 - angle.cos())
    }

    #[objective]
    fn cost(w: &[f64], v: &Vector3<f64>) -> f64 {
        (rotated(v, &Vector3::from_column_slice(w)) - Vector3::z()).norm_squared()
    }
}

case! { compliance_by_lu, at [1.2, 0.7, 1.9], data (&DVector::from_vec(vec![0.5, -0.2, 1.0]));
    use optim::nalgebra::{DMatrix, DVector};

    #[objective]
    fn cost(springs: &[f64], load: &DVector<f64>) -> f64 {
        let n = springs.len();
        let mut k: DMatrix<f64> = DMatrix::from_diagonal(&DVector::from_column_slice(springs));
        for i in 1..n {
            k[(i - 1, i - 1)] += springs[i];
            k[(i - 1, i)] = -springs[i];
            k[(i, i - 1)] = -springs[i];
        }
        k.lu().solve(load).map(|u| u.dot(load)).unwrap_or(f64::INFINITY)
    }
}

case! { elementwise_poisson_model, at [0.3, 0.2], as |x| (DVector::from_column_slice(x)),
    data (&DMatrix::from_fn(4, 2, |i, j| TIMES[i + j]), &DVector::from_row_slice(&GROWTH[..4]));
    use optim::nalgebra::{DMatrix, DVector};

    #[objective]
    fn cost(beta: DVector<f64>, design: &DMatrix<f64>, y: &DVector<f64>) -> f64 {
        assert_eq!(design.ncols(), beta.len());
        let eta = design * &beta;
        eta.map(f64::exp).sum() - eta.component_mul(y).sum() + beta.map(|b| b * b).mean()
    }
}

case! { feedback_gain, at [0.9, 1.4], as |x| (x[0], x[1]);
    use optim::nalgebra::{Matrix2, RowVector2, Vector2};

    const PLANT: Matrix2<f64> = Matrix2::new(1.0, 0.1, 0.0, 1.0);

    #[objective]
    fn cost(kp: f64, kd: f64) -> f64 {
        let input = Vector2::new(0.0, 0.1);
        let gain = RowVector2::new(kp, kd);
        let mut state = Vector2::new(1.0, 0.0);
        let mut total = 0.0;
        for _ in 0..10 {
            let u = -(gain * state)[0];
            state = PLANT * state + input * u;
            total += state.norm_squared() + 0.1 * u * u;
        }
        total
    }
}

case! { low_rank_factorisation, at [0.9, 0.4, -0.3, 1.1, 0.6],
    data (&DMatrix::from_row_slice(3, 2, &DECAY));
    use optim::nalgebra::DMatrix;

    #[objective]
    fn cost(x: &[f64], target: &DMatrix<f64>) -> f64 {
        let (rows, columns) = target.shape();
        let left = DMatrix::from_column_slice(rows, 1, &x[..rows]);
        let right = DMatrix::from_iterator(1, columns, x[rows..].iter().cloned());
        let residual = target - &left * &right;
        residual.column_iter().map(|c| c.norm()).sum::<f64>() + residual.row(0).norm_squared()
    }
}
