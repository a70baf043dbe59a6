//! Distances, shapes and rotations.

case! { circle_fit, at [0.2, 0.1, 1.3], as |x| (x[0], x[1], x[2]), data (&POINTS);
    #[objective]
    pub(crate) fn cost(cx: f64, cy: f64, r: f64, points: &[(f64, f64)]) -> f64 {
        points.iter().map(|(x, y)| ((x - cx).hypot(y - cy) - r).powi(2)).sum()
    }
}

case! { smallest_enclosing_circle, at [-0.3, 0.2], as |x| (&array(x)), data (POINTS.to_vec());
    #[objective]
    fn cost(&[x, y]: &[f64; 2], points: Vec<(f64, f64)>) -> f64 {
        points.iter().map(|p| f64::hypot(p.0 - x, p.1 - y)).reduce(f64::max).unwrap_or_default()
    }
}

case! { isoperimetric_ratio, at [0.0, 0.1, 1.2, -0.1, 1.5, 0.9, 0.3, 1.3];
    #[objective]
    fn cost(flat: &[f64]) -> f64 {
        let corners: Vec<(f64, f64)> = flat.chunks_exact(2).map(|c| (c[0], c[1])).collect();
        let (mut area, mut perimeter) = (0.0, 0.0);
        for (&(x0, y0), &(x1, y1)) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            area += (x0 * y1 - x1 * y0) / 2.0;
            perimeter += ((x1 - x0).powi(2) + (y1 - y0).powi(2)).sqrt();
        }
        perimeter * perimeter / f64::abs(area)
    }
}

case! { great_circle_depot, at [48.0, 9.0], as |x| (x[0], x[1]),
    data (&[(52.5, 13.4), (41.9, 12.5), (40.4, -3.7)]);
    #[differentiable]
    fn haversine(from: (f64, f64), to: (f64, f64)) -> f64 {
        let [lat1, lon1, lat2, lon2] = [from.0, from.1, to.0, to.1].map(f64::to_radians);
        let h = ((lat2 - lat1) / 2.0).sin().powi(2)
            + lat1.cos() * lat2.cos() * ((lon2 - lon1) / 2.0).sin().powi(2);
        2.0 * 6371.0 * h.sqrt().asin()
    }

    #[objective]
    fn cost(lat: f64, lon: f64, cities: &[(f64, f64)]) -> f64 {
        let baseline = haversine(cities[0], cities[1]);
        cities.iter().map(|&city| haversine(city, (lat, lon))).sum::<f64>() / baseline
    }
}

case! { bond_and_dihedral_angles, at [0.3, 1.0, 0.2, 1.4, 0.5, 0.9];
    mod vector {
        use super::*;

        pub type Vec3 = [f64; 3];

        #[differentiable]
        pub fn dot(a: &Vec3, b: &Vec3) -> f64 {
            a.iter().zip(b).map(|(a, b)| a * b).sum()
        }

        #[differentiable]
        pub fn cross(a: &Vec3, b: &Vec3) -> Vec3 {
            std::array::from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
        }

        #[differentiable]
        pub fn angle(a: &Vec3, b: &Vec3) -> f64 {
            (dot(a, b) / (dot(a, a) * self::dot(b, b)).sqrt()).clamp(-1.0, 1.0).acos()
        }
    }
    use vector::{Vec3, angle as between, cross};

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        const AXIS: Vec3 = [1.0, 0.0, 0.0];
        let a: Vec3 = x[..3].try_into().unwrap();
        let b = [x[3], x[4], x[5]];
        let torsion = between(&cross(&AXIS, &a), &cross(&a, &b));
        (between(&a, &AXIS) - 1.9).powi(2) + (3.0 * torsion).cos()
    }
}

case! { thomson_charges, at [0.6, 0.2, 1.7, 2.1, 2.2, 4.0];
    #[differentiable]
    fn on_sphere(angles: &[f64]) -> [f64; 3] {
        let (s, c) = angles[0].sin_cos();
        [s * angles[1].cos(), s * angles[1].sin(), c]
    }

    #[objective]
    fn cost(angles: &[f64]) -> f64 {
        let mut charges: Vec<[f64; 3]> = angles.chunks(2).map(on_sphere).collect();
        charges.insert(0, [0.0, 0.0, 1.0]);
        let mut energy = 0.0;
        while let Some([x, y, z]) = charges.pop() {
            for [a, b, c] in &charges {
                energy += ((x - a).powi(2) + (y - b).powi(2) + (z - c).powi(2)).powf(-0.5);
            }
        }
        energy
    }
}

case! { bezier_by_recursion, at [0.2, 1.1, 0.7, 0.35], data (&GROWTH);
    #[differentiable]
    fn de_casteljau(control: &[f64], t: f64) -> f64 {
        match control {
            [] => 0.0,
            [only] => *only,
            [_, tail @ ..] => {
                (1.0 - t) * de_casteljau(&control[..tail.len()], t) + t * de_casteljau(tail, t)
            }
        }
    }

    #[objective]
    fn cost(x: &[f64], target: &[f64]) -> f64 {
        let [control @ .., t] = x else { unreachable!() };
        (de_casteljau(control, 0.3) - de_casteljau(target, *t)).powi(2) + de_casteljau(control, *t)
    }
}

case! { distance_to_a_polyline, at [0.9, 0.6], as |x| (x[0], x[1]), data (&POINTS);
    #[objective]
    fn cost(x: f64, y: f64, line: &[(f64, f64)]) -> f64 {
        let mut nearest: Option<f64> = None;
        for segment in line.windows(2) {
            let ((ax, ay), (bx, by)) = (segment[0], segment[1]);
            let (dx, dy) = (bx - ax, by - ay);
            let t = (((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy)).max(0.0).min(1.0);
            let d = (ax + t * dx - x).powi(2) + (ay + t * dy - y).powi(2);
            if nearest.is_none_or(|best| d < best) {
                nearest = Some(d);
            }
        }
        nearest.unwrap_or(f64::MAX)
    }
}

case! { k_means, at [1.0, 0.1, -0.9, 0.4], data (&POINTS);
    #[objective]
    fn cost(centres: &[f64], points: &[(f64, f64)]) -> f64 {
        let mut inertia = 0.0;
        for p in points {
            let mut best = f64::INFINITY;
            for c in centres.chunks(2) {
                best = best.min((p.0 - c[0]).powi(2) + (p.1 - c[1]).powi(2));
            }
            inertia += best;
        }
        inertia
    }
}

case! { rigid_registration, at [0.4, 0.2, -0.3], as |x| (array(x)), data (&POINTS);
    #[differentiable]
    fn transform(points: &mut [[f64; 2]], angle: f64, shift: [f64; 2]) {
        let rotation = [[angle.cos(), -angle.sin()], [angle.sin(), angle.cos()]];
        for p in points.iter_mut() {
            *p = [0, 1].map(|i| rotation[i][0] * p[0] + rotation[i][1] * p[1] + shift[i]);
        }
    }

    #[objective]
    fn cost([angle, shift @ ..]: [f64; 3], cloud: &[(f64, f64)]) -> f64 {
        let mut moved: Vec<[f64; 2]> = cloud.iter().map(|&(x, y)| [x, y]).collect();
        transform(&mut moved, angle, shift);
        moved.rotate_left(1);
        moved.iter().zip(cloud).map(|(m, c)| (m[0] - c.0).powi(2) + (m[1] - c.1).powi(2)).sum()
    }
}

case! { ray_meets_sphere, at [0.2, 1.1], as |x| (x[0], x[1]);
    #[differentiable]
    fn roots(a: f64, b: f64, c: f64) -> Result<(f64, f64), String> {
        let discriminant = b * b - 4.0 * a * c;
        if discriminant < 0.0 {
            return Err(format!("no real root: the discriminant is {discriminant:.2e}"));
        }
        let q = -0.5 * (b + discriminant.sqrt().copysign(b));
        Ok((q / a, c / q))
    }

    #[objective]
    fn cost(tilt: f64, radius: f64) -> f64 {
        match roots(1.0, -6.0 * tilt.cos(), 9.0 - radius * radius) {
            Ok((far, near)) if near > 0.0 => near.min(far),
            Ok(_) => 0.0,
            Err(_) => 1e3,
        }
    }
}

case! { hyperbolic_embedding, at [0.1, 0.3, -0.4, 0.2, 0.5, -0.3],
    data (&[(0, 1, 1.0), (1, 2, 2.0), (0, 2, 1.5)]);
    #[objective]
    fn cost(x: &[f64], edges: &[(usize, usize, f64)]) -> f64 {
        let squared = |v: [f64; 2]| v[0] * v[0] + v[1] * v[1];
        let node = |i: usize| [x[2 * i], x[2 * i + 1]];
        let mut stress = 0.0;
        edges.iter().for_each(|&(i, j, wanted)| {
            let (u, v) = (node(i), node(j));
            let gap = squared([u[0] - v[0], u[1] - v[1]]) / squared([1.0, 0.0]);
            let d = (1.0 + 2.0 * gap / ((1.0 - squared(u)) * (1.0 - squared(v)))).acosh();
            stress += (d / wanted - 1.0).powi(2);
        });
        stress
    }
}
