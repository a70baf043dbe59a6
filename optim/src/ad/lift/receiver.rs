//! Handing a receiver to the method that its [`Route`] leads to.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use super::mode::{Mutable, Owned, Readable, Shared};
use super::multiplier::Multiplier;
use super::route::{AsWritten, Generic, Missing, Pointer, Product};
use super::{Annotated, Call, IntoLifted, Keep, LiftOperand, Route, Unknown, Varies};

/// Borrows a place as a method call would, so that a reference is not borrowed again.
pub trait Place {
    #[hot]
    fn __shared(&self) -> &Self {
        self
    }

    #[hot]
    fn __mutable(&mut self) -> &mut Self {
        self
    }
}

impl<T: ?Sized> Place for T {}

/// A call takes its receiver in one of several branches. Only the one for the method's mode is
/// `Taken`. The others start by making a `Never`, and the borrow checker passes over what follows.
pub struct Taken;

pub enum Never {}

impl Taken {
    #[hot]
    pub fn give<T>(self, receiver: T) -> T {
        receiver
    }
}

impl Never {
    pub fn give<T, U>(self, _: T) -> U {
        match self {}
    }
}

pub trait Branch<Mode> {
    const TAKEN: bool;
    type Entry;

    fn enter() -> Self::Entry;
}

macro_rules! branches {
    ($($Mode:ident takes [$($Taken:ident)*] not $($Other:ident)*;)*) => {$(
        $(branches!(@one $Mode $Taken true Taken Taken);)*
        $(branches!(@one $Mode $Other false Never unreachable!("the branch is not taken"));)*
    )*};
    (@one $Mode:ident $Branch:ident $taken:literal $Entry:ident $entry:expr) => {
        impl<Kind, Leaf: ?Sized> Branch<$Branch> for Route<Kind, $Mode, Leaf> {
            const TAKEN: bool = $taken;
            type Entry = $Entry;

            #[hot]
            fn enter() -> $Entry {
                $entry
            }
        }
    };
}
branches! {
    Shared takes [Shared Readable] not Mutable Owned;
    Mutable takes [Mutable] not Shared Owned Readable;
    Owned takes [Owned Readable] not Shared Mutable;
}

/// Names the struct that has a method's counterpart on variables, under the method's own name.
pub trait Proxy {
    type Of<Receiver, Call>;

    fn of<Receiver, Call>(receiver: Receiver, call: Call) -> Self::Of<Receiver, Call>;
}

pub struct Here;

pub struct Behind<Depth>(Depth);

/// Follows pointers to a `Leaf`. `Depth` is inferred, and keeps the two impls apart.
pub trait Reach<Leaf: ?Sized, Depth> {
    fn reach(&self) -> &Leaf;
}

impl<Leaf: ?Sized> Reach<Leaf, Here> for Leaf {
    #[hot]
    fn reach(&self) -> &Leaf {
        self
    }
}

impl<P: Pointer<Target: Reach<Leaf, Depth>>, Leaf: ?Sized, Depth> Reach<Leaf, Behind<Depth>> for P {
    #[hot]
    fn reach(&self) -> &Leaf {
        Deref::deref(self).reach()
    }
}

pub trait ReachMutably<Leaf: ?Sized, Depth> {
    fn reach(&mut self) -> &mut Leaf;
}

impl<Leaf: ?Sized> ReachMutably<Leaf, Here> for Leaf {
    #[hot]
    fn reach(&mut self) -> &mut Leaf {
        self
    }
}

impl<P, Leaf: ?Sized, Depth> ReachMutably<Leaf, Behind<Depth>> for P
where
    P: Pointer<Target: ReachMutably<Leaf, Depth>> + DerefMut,
{
    #[hot]
    fn reach(&mut self) -> &mut Leaf {
        DerefMut::deref_mut(self).reach()
    }
}

/// A receiver on its way to a method. It is a temporary, and lives as long as one in the plain call.
pub struct Held<R, T, X>(Option<(T, X)>, PhantomData<R>);

impl<R, T, X> Held<R, T, X> {
    #[hot]
    pub(super) fn new(receiver: T, call: X) -> Self {
        Self(Some((receiver, call)), PhantomData)
    }

    #[hot]
    fn take(&mut self) -> (T, X) {
        self.0.take().expect("opened once")
    }
}

type To<P, Mode, Leaf> = Route<Annotated<P, Mode>, Mode, Leaf>;

impl<'a, P: Proxy, Leaf: ?Sized, T: ?Sized, X> Held<To<P, Shared, Leaf>, &'a T, X> {
    #[hot]
    pub fn open<Depth>(mut self) -> P::Of<&'a Leaf, X>
    where
        T: Reach<Leaf, Depth>,
    {
        let (receiver, call) = self.take();
        P::of(T::reach(receiver), call)
    }
}

impl<'a, P: Proxy, Leaf: ?Sized, T: ?Sized, X> Held<To<P, Mutable, Leaf>, &'a mut T, X> {
    #[hot]
    pub fn open<Depth>(mut self) -> P::Of<&'a mut Leaf, X>
    where
        T: ReachMutably<Leaf, Depth>,
    {
        let (receiver, call) = self.take();
        P::of(T::reach(receiver), call)
    }
}

type Temporary<P, Leaf, X> = Held<To<P, Mutable, Leaf>, Leaf, X>;

impl<'k, P, Leaf: IntoLifted<C, &'k Keep>, C, G> Temporary<P, Leaf, Call<'k, C, G>> {
    /// A temporary becomes its twin before a method may store variables in it.
    #[hot]
    pub fn writable(mut self) -> Temporary<P, Leaf::Lifted, Call<'k, C, G>> {
        let (receiver, call) = self.take();
        Held::new(receiver.into_lifted(call.keep), call)
    }
}

pub trait WritableOther: Sized {
    #[hot]
    fn writable(self) -> Self {
        self
    }
}

impl<R, T, X> WritableOther for Held<R, T, X> {}

impl<P: Proxy, Leaf, X> Held<To<P, Owned, Leaf>, Leaf, X> {
    #[hot]
    pub fn open(mut self) -> P::Of<Leaf, X> {
        let (receiver, call) = self.take();
        P::of(receiver, call)
    }
}

impl<'a, 'k, Leaf: 'a, T: ?Sized, C, G> Held<Route<Generic, Shared, Leaf>, &'a T, Call<'k, C, G>>
where
    &'a Leaf: LiftOperand<'k, C>,
{
    #[hot]
    pub fn open<Depth>(mut self) -> <&'a Leaf as LiftOperand<'k, C>>::Factor
    where
        T: Reach<Leaf, Depth>,
    {
        let (receiver, call) = self.take();
        T::reach(receiver).factor(call.keep)
    }
}

impl<'k, Leaf, T: LiftOperand<'k, C>, C, G> Held<Route<Generic, Owned, Leaf>, T, Call<'k, C, G>> {
    #[hot]
    pub fn open(mut self) -> T::Factor {
        let (receiver, call) = self.take();
        receiver.factor(call.keep)
    }
}

/// Where no inherent `open` fits, the receiver is borrowed from its holder, copied or passed on.
pub trait HeldOther<'a, Depth> {
    type Receiver;

    fn open(&'a mut self) -> Self::Receiver;
}

impl<'a, 'k: 'a, P: Proxy, Leaf: ?Sized + 'a, T: Reach<Leaf, Depth>, Depth, C, G>
    HeldOther<'a, Depth> for Held<To<P, Shared, Leaf>, T, Call<'k, C, G>>
{
    type Receiver = P::Of<&'a Leaf, Call<'k, C, G>>;

    #[hot]
    fn open(&'a mut self) -> Self::Receiver {
        let (receiver, call) = self.0.as_ref().expect("opened once");
        P::of(T::reach(receiver), Call::new(call.keep))
    }
}

impl<'a, 'k: 'a, P: Proxy, Leaf: ?Sized + 'a, T: ReachMutably<Leaf, Depth>, Depth, C, G>
    HeldOther<'a, Depth> for Held<To<P, Mutable, Leaf>, T, Call<'k, C, G>>
{
    type Receiver = P::Of<&'a mut Leaf, Call<'k, C, G>>;

    #[hot]
    fn open(&'a mut self) -> Self::Receiver {
        let (receiver, call) = self.0.as_mut().expect("opened once");
        P::of(T::reach(receiver), Call::new(call.keep))
    }
}

impl<P: Proxy, Leaf: Clone, T: Reach<Leaf, Depth>, Depth, X> HeldOther<'_, Depth>
    for Held<To<P, Owned, Leaf>, T, X>
{
    type Receiver = P::Of<Leaf, X>;

    #[hot]
    fn open(&mut self) -> Self::Receiver {
        let (receiver, call) = self.take();
        P::of(T::reach(&receiver).clone(), call)
    }
}

impl<'a, Mode, Leaf: ?Sized + 'a, T: Reach<Leaf, Depth>, Depth, C, G> HeldOther<'a, Depth>
    for Held<Route<Product, Mode, Leaf>, T, Call<'_, C, G>>
{
    type Receiver = Multiplier<'a, Leaf, C>;

    #[hot]
    fn open(&'a mut self) -> Self::Receiver {
        let (receiver, _) = self.0.as_ref().expect("opened once");
        Multiplier(T::reach(receiver), PhantomData)
    }
}

macro_rules! passed_on {
    ($($Kind:ident)*) => {$(
        impl<Mode, Leaf: ?Sized, T, X> HeldOther<'_, Here> for Held<Route<$Kind, Mode, Leaf>, T, X> {
            type Receiver = T;

            #[hot]
            fn open(&mut self) -> T {
                self.take().0
            }
        }
    )*};
}
passed_on!(Unknown Generic AsWritten);

/// The call is refused by then. Going on with the plain type avoids a second error.
impl<Mode, Leaf: ?Sized, T, X> HeldOther<'_, Here> for Held<Route<Missing, Mode, Leaf>, T, X>
where
    T: Varies<Plain: Sized>,
{
    type Receiver = T::Plain;

    fn open(&mut self) -> T::Plain {
        unreachable!("the call is refused when it is compiled")
    }
}
