//! Values that take their type from where they end up.

case! { matrix_times_vector, at [0.3, -0.2, 0.5];
    #[objective]
    fn cost(w: &[f64]) -> f64 {
        let rows = [[1.0, 2.0, 0.5], [0.3, -1.0, 2.0]];
        let z: Vec<f64> = rows.iter().map(|row| w.iter().zip(row).map(|(w, a)| w * a).sum()).collect();
        let powers: Vec<f64> = (1..=3).map(|k| w[..k].iter().product()).rev().collect();
        z.iter().map(|z| z.exp()).sum::<f64>().ln() + powers[0]
    }
}

case! { tables, at [0.3, -0.2, 0.5];
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let outer: Vec<Vec<f64>> = x.iter().map(|a| x.iter().map(|b| a * b).collect()).collect();
        let squared: Vec<Vec<f64>> = (0..3)
            .map(|i| (0..3).map(|j| (0..3).map(|k| outer[i][k] * outer[k][j]).sum()).collect())
            .collect();
        let flat: Vec<f64> = squared.iter().flat_map(|row| (1..3).map(move |k| row[..k].iter().sum())).collect();
        squared[0][1] + flat[3].sin()
    }
}

case! { data_that_is_later_overwritten, at [0.3, -0.2];
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let mut grid: Vec<Vec<f64>> = (0..2).map(|i| (0..2).map(|j| (i + j) as f64).collect()).collect();
        let mut totals: Vec<f64> = [[1.0, 2.0], [3.0, 4.0]].iter().map(|row| row.iter().sum()).collect();
        grid[0][1] *= x[0];
        totals[1] += x[1] * x[0];
        totals.extend(grid.iter().map(|row| row.iter().sum::<f64>()));
        totals.iter().map(|total| total * total).sum()
    }
}

case! { arrays_and_matrices_from_functions, at [0.3, -0.2, 0.5];
    use optim::nalgebra::DVector;

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let partial: [f64; 3] = std::array::from_fn(|k| x[..=k].iter().sum());
        let moments: [f64; 2] = [2, 3].map(|power| x.iter().map(|x| x.powi(power)).sum());
        let column: DVector<f64> = DVector::from_fn(3, |k, _| x[k..].iter().product());
        partial[1] * moments[1] + column.norm_squared()
    }
}

case! { branches_tuples_and_options, at [0.3, -0.2, 0.5];
    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let tails: Vec<f64> = (0..4)
            .map(|k| {
                let rest = x.iter().skip(k);
                if k < 3 { rest.map(|x| x * x).sum() } else { 1.0 }
            })
            .collect();
        let pairs: Vec<(f64, f64)> = (1..3).map(|k| (0.5, x[..k].iter().sum())).collect();
        let counted: Vec<(usize, f64)> = (1..3).map(|k| (k, x[k..].iter().sum())).collect();
        let kept: Vec<f64> = (0..3).filter_map(|k| (k > 0).then(|| x[..k].iter().product())).collect();
        let maybe: Option<f64> = x.get(1..).map(|rest| rest.iter().sum());
        tails[1] * tails[3] + pairs[1].0 * pairs[1].1 * counted[0].1 + kept[1] * maybe.unwrap_or(0.0)
    }
}

case! { returned_by_a_helper, at [0.3, -0.2];
    #[differentiable]
    fn apply(matrix: &[[f64; 2]], vector: &[f64]) -> Vec<f64> {
        matrix.iter().map(|row| row.iter().zip(vector).map(|(a, v)| a * v).sum()).collect()
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let image = apply(&[[1.0, 2.0], [0.5, -1.0]], x);
        image[0] * image[1].exp()
    }
}

case! { totals_typed_by_a_later_use, at [0.3, -0.2];
    #[differentiable]
    fn double(a: f64) -> f64 { 2.0 * a }

    #[differentiable]
    fn first(values: Vec<f64>) -> f64 { values[0] }

    #[differentiable]
    fn squares(x: &[f64]) -> f64 {
        let total = x.iter().map(|v| v * v).sum();
        total
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let (mut parts, mut table): (Vec<f64>, [f64; 2]) = (Vec::new(), [0.0; 2]);
        let pushed = x.iter().product();
        parts.push(pushed);
        let named = x.iter().sum();
        let renamed: f64 = named;
        let passed = x.iter().map(|v| v.exp()).sum();
        let stored = x.iter().map(|v| v.sin()).sum();
        table[1] = stored;
        let cubes = x.iter().map(|v| v.powi(3)).collect();
        squares(x) * parts[0] + renamed * double(passed) + table[1] * first(cubes)
    }
}

case! { fallible_collections, at [0.3, 0.2];
    #[differentiable]
    fn logs(x: &[f64]) -> Option<f64> {
        let logs: Vec<f64> = x.iter().map(|&v| (v > 0.0).then(|| v.ln())).collect::<Option<_>>()?;
        Some(logs.iter().product())
    }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let roots: Vec<f64> = x.iter().map(|v| Ok(v.sqrt())).collect::<Result<_, ()>>().unwrap();
        logs(x).unwrap_or(f64::INFINITY) * roots[1]
    }
}

case! { constructors_passed_by_name, at [0.3, -0.2, 0.5, 0.1, 0.7, -0.4];
    use optim::nalgebra::Vector3;

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let rows: Vec<Vec<f64>> = x.chunks(2).map(Vec::from).collect();
        let points: Vec<Vector3<f64>> = x.chunks(3).map(Vector3::from_column_slice).collect();
        rows[2][0] * (points[0] - points[1]).norm()
    }
}

case! { the_rest_of_a_struct_by_default, at [0.3, -0.2];
    #[derive(Parameters, Default)]
    struct Moments { first: f64, second: f64 }

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let moments = Moments { first: x[0] * x[1], ..Default::default() };
        moments.first.exp() + moments.second
    }
}

case! { methods_and_operators_passed_by_name, at [0.3, -0.2, 0.5, 0.7];
    use std::ops::{Add, Neg};

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let rows: Vec<Vec<f64>> = x.chunks(2).map(<[f64]>::to_vec).collect();
        let pairs: Vec<Vec<f64>> = x.windows(2).map(<[_]>::to_vec).collect();
        let copies: Vec<Vec<f64>> = rows.iter().map(Clone::clone).collect();
        let owned: Vec<Vec<f64>> = x.chunks(3).map(ToOwned::to_owned).collect();
        let count = x.chunks(3).map(<[f64]>::len).fold(0, Add::add);
        let product = x.iter().copied().fold(1.0, std::ops::Mul::mul);
        let total = x.iter().map(Neg::neg).fold(0.0, <f64 as Add>::add);
        copies[1][0] * pairs[0][1] + product * total.powi(count as i32) + owned[1][0]
    }
}
