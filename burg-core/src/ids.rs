//! Typed numbers, and vectors that only one type of number can index.
//!
//! A grammar has operators, nonterminals, rules and productions, and all of them are numbered. With
//! a type for each, the compiler refuses to look up a production by the number of a rule.
//!
//! The small functions here are always inlined, because `grammar!` runs without optimisation.

use alloc::{vec, vec::Vec};
use core::fmt;
use core::marker::PhantomData;
use core::ops::{Deref, DerefMut, Index, IndexMut};

/// A position in one kind of list. [`define_id!`](crate::__define_id) declares such a type.
pub trait Id: Copy {
    /// The id at this position, which must fit the type.
    fn new(index: usize) -> Self;

    /// Its position.
    fn index(self) -> usize;
}

/// Declares an [`Id`], as in `define_id! { /** A block. */ pub struct BlockId(u32); }`.
#[doc(hidden)]
#[macro_export]
macro_rules! __define_id {
    ($($(#[$attribute:meta])* $visibility:vis struct $name:ident($integer:ty);)*) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name($visibility $integer);

        #[allow(dead_code, reason = "not every id needs every method")]
        impl $name {
            /// The id at this position, which must fit the type.
            #[inline(always)]
            $visibility const fn new(index: usize) -> Self {
                debug_assert!(index as $integer as usize == index);
                Self(index as $integer)
            }

            /// Its position.
            #[inline(always)]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }

            /// The first `count` ids, ascending.
            #[inline]
            $visibility fn up_to(
                count: usize,
            ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + Clone {
                (0..count).map(Self::new)
            }
        }

        impl $crate::__private::Id for $name {
            #[inline(always)]
            fn new(index: usize) -> Self {
                Self::new(index)
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub use crate::__define_id as define_id;

define_id! {
    /// An operator, by its [`Operator::index`](crate::Operator::index).
    pub struct OperatorId(u16);
    /// A sort: the type of an operator's result or operand.
    pub struct SortId(u16);
    /// A nonterminal. The user's come first, in order of declaration, and then the helpers.
    pub struct NonterminalId(u16);
    /// One of the user's rules, in source order.
    pub struct RuleId(u16);
    /// A rule in normal form.
    pub struct ProductionId(u16);
}

/// A vector that is indexed by `I`. It dereferences to a slice for all else.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct IdVec<I, T> {
    values: Vec<T>,
    id: PhantomData<fn(I)>,
}

impl<I: Id, T> IdVec<I, T> {
    /// An empty vector.
    pub const fn new() -> Self {
        Self { values: Vec::new(), id: PhantomData }
    }

    /// `length` copies of a value.
    pub fn filled(value: T, length: usize) -> Self
    where
        T: Clone,
    {
        vec![value; length].into()
    }

    /// The id that [`push`](Self::push) gives next.
    #[inline(always)]
    pub fn next_id(&self) -> I {
        I::new(self.values.len())
    }

    /// Adds a value, and returns its id.
    #[inline]
    pub fn push(&mut self, value: T) -> I {
        let id = self.next_id();
        self.values.push(value);
        id
    }

    /// The value with this id, if there is one.
    #[inline(always)]
    pub fn get(&self, id: I) -> Option<&T> {
        self.values.get(id.index())
    }

    /// Every id, ascending.
    #[inline]
    pub fn ids(
        &self,
    ) -> impl DoubleEndedIterator<Item = I> + ExactSizeIterator + Clone + use<I, T> {
        (0..self.values.len()).map(I::new)
    }

    /// Every value with its id.
    #[inline]
    pub fn entries(&self) -> impl DoubleEndedIterator<Item = (I, &T)> + ExactSizeIterator + Clone {
        self.values.iter().enumerate().map(|(index, value)| (I::new(index), value))
    }

    /// Replaces the contents by `length` copies of a value, and keeps the memory.
    #[inline]
    pub fn reset(&mut self, value: T, length: usize)
    where
        T: Clone,
    {
        self.values.clear();
        self.values.resize(length, value);
    }

    /// The plain vector, for the rarer ways of changing its length.
    #[inline(always)]
    pub fn as_mut_vec(&mut self) -> &mut Vec<T> {
        &mut self.values
    }
}

impl<I: Id, T> Index<I> for IdVec<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.values.as_slice()[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for IdVec<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.values.as_mut_slice()[id.index()]
    }
}

impl<I, T> Deref for IdVec<I, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.values.as_slice()
    }
}

impl<I, T> DerefMut for IdVec<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        self.values.as_mut_slice()
    }
}

impl<I, T> Default for IdVec<I, T> {
    fn default() -> Self {
        Vec::new().into()
    }
}

impl<I, T> From<Vec<T>> for IdVec<I, T> {
    fn from(values: Vec<T>) -> Self {
        Self { values, id: PhantomData }
    }
}

impl<I, T> FromIterator<T> for IdVec<I, T> {
    fn from_iter<Values: IntoIterator<Item = T>>(values: Values) -> Self {
        Vec::from_iter(values).into()
    }
}

impl<I, T> Extend<T> for IdVec<I, T> {
    fn extend<Values: IntoIterator<Item = T>>(&mut self, values: Values) {
        self.values.extend(values);
    }
}

impl<I, T> IntoIterator for IdVec<I, T> {
    type Item = T;
    type IntoIter = vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.into_iter()
    }
}

impl<'a, I, T> IntoIterator for &'a IdVec<I, T> {
    type Item = &'a T;
    type IntoIter = core::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.iter()
    }
}

impl<'a, I, T> IntoIterator for &'a mut IdVec<I, T> {
    type Item = &'a mut T;
    type IntoIter = core::slice::IterMut<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.iter_mut()
    }
}

impl<I, T: fmt::Debug> fmt::Debug for IdVec<I, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.values.fmt(f)
    }
}
