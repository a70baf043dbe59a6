//! nalgebra's routines that have rules, in the ways that people call them.

case! { kabsch_alignment_of_flat_points, at [0.0, 0.0, 0.0];
    use optim::nalgebra::{self as na, Matrix3, SVD, Unit, Vector3};

    type Turn = na::Rotation3<f64>;

    #[objective]
    fn cost(x: &[f64]) -> f64 {
        let turn = Turn::new([x[0], x[1], 0.0].into()) * Turn::from_axis_angle(&Unit::new_normalize(Vector3::z()), x[2]);
        let points = [Vector3::new(2.0, 0.0, 0.0), Vector3::new(0.3, 1.0, 0.0)];
        let moment: Matrix3<f64> = points.iter().map(|p| turn * p * p.transpose()).sum();
        let SVD { u, v_t, singular_values } = SVD::new(moment + Matrix3::identity() * 0.5, true, true);
        let fitted = u.unwrap() * v_t.unwrap();
        (fitted * Vector3::new(1.0, 2.0, 3.0) - Vector3::y()).norm_squared() + singular_values[1]
    }
}

case! { principal_stresses_of_any_size, at [0.0, 0.0], data (&Matrix2::new(3.0, 0.0, 0.0, 1.0));
    use optim::nalgebra::allocator::Allocator;
    use optim::nalgebra::{DefaultAllocator, DimDiff, DimSub, Matrix2, OMatrix, RealField, Rotation3, U1, Vector2, Vector3};

    #[differentiable]
    fn largest<D: DimSub<U1>>(stress: &OMatrix<f64, D, D>) -> f64
    where
        DefaultAllocator: Allocator<D, D> + Allocator<D> + Allocator<DimDiff<D, U1>>,
    {
        stress.symmetric_eigenvalues().max()
    }

    #[differentiable]
    fn tilt<T: RealField + Copy>(a: T, b: T) -> T {
        (Rotation3::<T>::from_scaled_axis(Vector3::new(a, b, T::zero())) * Vector3::z()).sum()
    }

    #[differentiable]
    fn solved_and_cleared(matrix: &mut Matrix2<f64>) -> f64 {
        let solution = matrix.lu().solve(&Vector2::new(1.0, 2.0)).unwrap();
        matrix[(0, 0)] = 0.0;
        solution.x + matrix.determinant()
    }

    #[objective]
    fn cost(x: &[f64], rest: &Matrix2<f64>) -> f64 {
        let mut stress = &rest.clone() * Matrix2::new(1.0 + x[0], x[1], x[1], 1.0);
        let all = [stress, stress * 2.0];
        let spread: f64 = all.iter().map(Matrix2::singular_values).map(|values| values[1]).sum();
        let volume = |k: usize| all[k].qr().r().determinant() + all[k].svd(true, true).solve(&Vector2::x(), 1e-9).unwrap().y;
        largest(&stress) + tilt(x[0], x[1]) + spread + volume(1) + solved_and_cleared(&mut stress)
    }
}

case! { products_with_data_of_mixed_storage, at [0.4, -0.2, 0.7],
    data (&DMatrix::from_fn(3, 3, |i, j| TIMES[i] + SAMPLE[i + j]));
    use optim::nalgebra::{DMatrix, DVector, Matrix3, Vector3};

    #[objective]
    fn cost(x: &[f64], a: &DMatrix<f64>) -> f64 {
        let (fixed, free) = (Vector3::from_column_slice(x), DVector::from_column_slice(x));
        let mut buffer = DVector::zeros(3);
        a.tr_mul_to(&free, &mut buffer);
        let rows = a.rows(0, 2) * fixed;
        let square = (fixed.transpose() * Matrix3::identity() * fixed)[0];
        rows.norm() + square * a.transpose().tr_mul(&(a * &free)).dot(&buffer) + (a.column(0) * free.transpose()).trace()
    }
}
