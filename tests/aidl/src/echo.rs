//! `IEcho`, blocking and async.

use bindery_binder::{Binder, Exception, Result, Serde, StreamReceiver};

use crate::Point;
use crate::types::everything::{Small, Tree};
use crate::types::{Everything, Handles, IEcho, IEchoAsync, ListenerProxy, Values};

type Points = StreamReceiver<Serde<Point>>;

/// Does what the comments in `IEcho.aidl` say.
#[derive(Debug)]
pub struct Echo;

impl IEcho for Echo {
    fn everything(&self, value: &Everything) -> Result<Everything> {
        Ok(value.clone())
    }

    fn handles(&self, value: &Handles) -> Result<Handles> {
        Ok(value.clone())
    }

    fn values(&self, value: &Values) -> Result<Values> {
        Ok(value.clone())
    }

    fn scalars(
        &self,
        a: bool,
        b: i8,
        c: u16,
        d: i32,
        e: i64,
        f: f32,
        g: f64,
        h: Small,
    ) -> Result<String> {
        Ok(format!("{:?}", (a, b, c, d, e, f, g, h)))
    }

    fn first_text(
        &self,
        first: Option<&str>,
        second: &str,
        or_null: bool,
    ) -> Result<Option<String>> {
        Ok(first.or((!or_null).then_some(second)).map(str::to_owned))
    }

    fn join(&self, first: Option<&[u8]>, second: &[u8], third: &[u8; 2]) -> Result<Vec<u8>> {
        Ok([first.unwrap_or(b"null"), second, third].concat())
    }

    fn points(&self, first: &Point, second: Option<&Point>, rest: &[Point]) -> Result<Vec<Point>> {
        Ok([first].into_iter().chain(second).chain(rest).cloned().collect())
    }

    fn fill(
        &self,
        squares: &mut Vec<i32>,
        maybe: &mut Option<Vec<i64>>,
        fixed: &mut [i32; 2],
        list: &mut Vec<String>,
    ) -> Result<Vec<i32>> {
        let found = squares.clone();
        for (index, square) in (0..).zip(squares) {
            *square = index * index;
        }
        for (index, element) in (0..).zip(maybe.iter_mut().flatten()) {
            *element = index;
        }
        fixed[1] = 1;
        list.push("one".to_owned());
        Ok(found)
    }

    fn turn(&self, texts: &mut Vec<String>, tree: &mut Tree, parent: &mut Tree) -> Result<()> {
        texts.reverse();
        parent.rest.push(std::mem::take(tree));
        Ok(())
    }

    fn make(&self, tokens: &mut Vec<Option<Binder>>, point: &mut Option<Point>) -> Result<()> {
        tokens.fill_with(|| Some(Binder::token()));
        *point = Some(Point(1, "made".to_owned()));
        Ok(())
    }

    fn fail(&self, numbers: &mut Vec<i32>, code: i32) -> Result<()> {
        numbers.clear();
        Err(Exception::service_specific(code, "as asked").into())
    }

    fn stream(&self, points: &Points) -> Result<Points> {
        Ok(points.clone())
    }

    fn tell(&self, listener: &ListenerProxy, text: &str) -> Result<()> {
        listener.heard(text)
    }

    fn needs_camera(&self) -> Result<()> {
        Ok(())
    }

    fn needs_both(&self) -> Result<()> {
        Ok(())
    }

    fn needs_either(&self) -> Result<()> {
        Ok(())
    }
}

impl IEchoAsync for Echo {
    async fn everything(&self, value: Everything) -> Result<Everything> {
        Ok(value)
    }

    async fn handles(&self, value: Handles) -> Result<Handles> {
        Ok(value)
    }

    async fn values(&self, value: Values) -> Result<Values> {
        Ok(value)
    }

    async fn scalars(
        &self,
        a: bool,
        b: i8,
        c: u16,
        d: i32,
        e: i64,
        f: f32,
        g: f64,
        h: Small,
    ) -> Result<String> {
        IEcho::scalars(self, a, b, c, d, e, f, g, h)
    }

    async fn first_text(
        &self,
        first: Option<String>,
        second: String,
        or_null: bool,
    ) -> Result<Option<String>> {
        IEcho::first_text(self, first.as_deref(), &second, or_null)
    }

    async fn join(
        &self,
        first: Option<Vec<u8>>,
        second: Vec<u8>,
        third: [u8; 2],
    ) -> Result<Vec<u8>> {
        IEcho::join(self, first.as_deref(), &second, &third)
    }

    async fn points(
        &self,
        first: Point,
        second: Option<Point>,
        rest: Vec<Point>,
    ) -> Result<Vec<Point>> {
        IEcho::points(self, &first, second.as_ref(), &rest)
    }

    async fn fill(
        &self,
        squares: &mut Vec<i32>,
        maybe: &mut Option<Vec<i64>>,
        fixed: &mut [i32; 2],
        list: &mut Vec<String>,
    ) -> Result<Vec<i32>> {
        IEcho::fill(self, squares, maybe, fixed, list)
    }

    async fn turn(
        &self,
        texts: &mut Vec<String>,
        tree: &mut Tree,
        parent: &mut Tree,
    ) -> Result<()> {
        IEcho::turn(self, texts, tree, parent)
    }

    async fn make(
        &self,
        tokens: &mut Vec<Option<Binder>>,
        point: &mut Option<Point>,
    ) -> Result<()> {
        IEcho::make(self, tokens, point)
    }

    async fn fail(&self, numbers: &mut Vec<i32>, code: i32) -> Result<()> {
        IEcho::fail(self, numbers, code)
    }

    async fn stream(&self, points: Points) -> Result<Points> {
        Ok(points)
    }

    async fn tell(&self, listener: ListenerProxy, text: String) -> Result<()> {
        listener.to_async().heard(&text).await
    }

    async fn needs_camera(&self) -> Result<()> {
        Ok(())
    }

    async fn needs_both(&self) -> Result<()> {
        Ok(())
    }

    async fn needs_either(&self) -> Result<()> {
        Ok(())
    }
}
