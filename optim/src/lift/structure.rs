//! Turning every `f64` inside a value into a variable.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap, VecDeque};
use std::hash::Hash;

use crate::scalar::{Carrier, Real, Variable};

/// A type with a counterpart that holds variables where it holds `f64`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold variables",
    note = "add `#[derive(Parameters)]` to a struct of `f64`s, or mark a parameter that is only ever data `#[data]`"
)]
pub trait Lift<C>: Sized + 'static {
    type Lifted: 'static;

    fn lift(&self) -> Self::Lifted;

    /// Moves a value that is lifted already, instead of copying it.
    #[hot]
    fn into_lifted(self) -> Self::Lifted {
        let identity: fn(Self) -> Self = |same| same;
        match (&identity as &dyn Any).downcast_ref::<fn(Self) -> Self::Lifted>() {
            Some(same) => same(self),
            None => self.lift(),
        }
    }
}

/// Worth lifting on its own. Integers are [`Lift`] only to ride along in tuples: were they lifted
/// alone, an integer literal's type could no longer be inferred from its use.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot hold variables",
    label = "a field of this struct depends on the variables",
    note = "add `#[derive(Parameters)]` if its fields are all `f64`s and arrays of them, or use a tuple"
)]
pub trait HoldsReals {}

/// `f64` or a variable, as an argument of a helper.
pub trait Number<C>: Real<C> + HoldsReals + Lift<C, Lifted = Variable<C>> {}

macro_rules! numbers {
    ($([$($generics:tt)*] $Number:ty),*) => {$(
        impl<C: Carrier> Number<C> for $Number {}

        impl<$($generics)*> HoldsReals for $Number {}

        impl<C: Carrier> Lift<C> for $Number {
            type Lifted = Variable<C>;

            #[hot]
            fn lift(&self) -> Variable<C> {
                self.variable()
            }

            #[hot]
            fn into_lifted(self) -> Variable<C> {
                self.variable()
            }
        }
    )*};
}
numbers!([] f64, [C] Variable<C>);

macro_rules! unchanged {
    ($($Plain:ty)*) => {$(
        impl<C> Lift<C> for $Plain {
            type Lifted = Self;

            #[hot]
            fn lift(&self) -> Self {
                Clone::clone(self)
            }
        }
    )*};
}
unchanged!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize bool char String);

macro_rules! containers {
    ($([$($generics:tt)*] $Container:ty => $Lifted:ty, |$this:ident| $lift:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: HoldsReals, $($generics)*> HoldsReals for $Container {}

        impl<C, T: Lift<C>, $($generics)*> Lift<C> for $Container {
            type Lifted = $Lifted;

            #[inline]
            fn lift(&self) -> $Lifted {
                let $this = self;
                $lift
            }
        }
    )*};
}
containers! {
    [const N: usize] [T; N] => [T::Lifted; N], |array| std::array::from_fn(|i| array[i].lift());
    [] Vec<T> => Vec<T::Lifted>, |items| {
        let mut lifted = Vec::with_capacity(items.capacity());
        lifted.extend(items.iter().map(T::lift));
        lifted
    };
    [] VecDeque<T> => VecDeque<T::Lifted>, |items| items.iter().map(T::lift).collect();
    [] Box<[T]> => Box<[T::Lifted]>, |items| items.iter().map(T::lift).collect();
    [] Box<T> => Box<T::Lifted>, |item| Box::new(T::lift(item));
    [] Option<T> => Option<T::Lifted>, |item| item.as_ref().map(T::lift);
    [E: Clone + 'static] Result<T, E> => Result<T::Lifted, E>, |item| item.as_ref().map(T::lift).map_err(E::clone);
    [] RefCell<T> => RefCell<T::Lifted>, |cell| RefCell::new(T::lift(&cell.borrow()));
    [K: Clone + Ord + 'static] BTreeMap<K, T> => BTreeMap<K, T::Lifted>,
        |map| map.iter().map(|(key, item)| (key.clone(), item.lift())).collect();
    [K: Clone + Eq + Hash + 'static] HashMap<K, T> => HashMap<K, T::Lifted>,
        |map| map.iter().map(|(key, item)| (key.clone(), item.lift())).collect();
}

impl<T: HoldsReals> HoldsReals for [T] {}

impl<T: HoldsReals> HoldsReals for Cell<T> {}

impl<C, T: Lift<C> + Copy> Lift<C> for Cell<T> {
    type Lifted = Cell<T::Lifted>;

    fn lift(&self) -> Self::Lifted {
        Cell::new(self.get().lift())
    }
}

macro_rules! tuples {
    () => {};
    ($First:ident $($Rest:ident)*) => {
        tuples!(@one $First $($Rest)*);
        tuples!($($Rest)*);
    };
    (@one $($T:ident)*) => {
        #[diagnostic::do_not_recommend]
        impl<$($T),*> HoldsReals for ($($T,)*) {}

        impl<C, $($T: Lift<C>),*> Lift<C> for ($($T,)*) {
            type Lifted = ($($T::Lifted,)*);

            #[hot]
            #[allow(non_snake_case)]
            fn lift(&self) -> Self::Lifted {
                let ($($T,)*) = self;
                ($($T.lift(),)*)
            }
        }
    };
}
tuples!(T0 T1 T2 T3 T4 T5 T6 T7);
