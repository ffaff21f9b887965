//! `shared-buffer serve|call SOCKET`: one process paints in the memory of another.

use anyhow::{Result, bail};
use binder_examples::example::{IPainter, PainterProxy};
use bindery_binder::{Broker, Exception, Interface, ProcessState, SharedBuffer};

struct Painter;

impl IPainter for Painter {
    fn paint(&self, canvas: &SharedBuffer, brush: &SharedBuffer) -> bindery_binder::Result<()> {
        // Only a sealed buffer can be borrowed: any other may change at any time.
        let Some(brush) = brush.as_slice().filter(|brush| !brush.is_empty()) else {
            return Err(
                Exception::illegal_argument("the brush must be sealed and not empty").into()
            );
        };
        for offset in (0..canvas.len()).step_by(brush.len()) {
            canvas.write_at(offset, &brush[..brush.len().min(canvas.len() - offset)])?;
        }
        Ok(())
    }
}

fn serve(socket: &str) -> Result<()> {
    let broker = Broker::builder().listen(socket).start()?;
    let process = broker.process();
    process.service_manager().add_service("painter", PainterProxy::new(Painter).as_binder())?;
    println!("ready");
    process.join();
    Ok(())
}

fn call(socket: &str) -> Result<()> {
    let service = ProcessState::connect(socket)?.service_manager().wait_for_service("painter")?;
    let canvas = SharedBuffer::new(1920 * 1080 * 4)?;
    let brush = SharedBuffer::new_sealed(1920 * 4, |row| {
        row.chunks_mut(4).for_each(|pixel| pixel.copy_from_slice(&[255, 128, 0, 255]));
    })?;
    PainterProxy::from_binder(service).paint(&canvas, &brush)?;

    let mut pixel = [0; 4];
    canvas.read_at(canvas.len() - 4, &mut pixel)?;
    println!("the last pixel is {pixel:?}");
    Ok(())
}

fn main() -> Result<()> {
    match &std::env::args().collect::<Vec<_>>()[..] {
        [_, role, socket] if role == "serve" => serve(socket),
        [_, role, socket] if role == "call" => call(socket),
        _ => bail!("usage: shared-buffer serve|call SOCKET"),
    }
}
