// Lets chamfer-verify check a distance transform in Rust. Edit transform(), then: chamfer-verify run
//
// It answers requests on its standard input and output. Any other line that it prints is a log.
//   in:   image uint8 2 2 3 0 1 1 1 1 1     type, axes, rows, columns, then the cells row by row
//   in:   run
//   out:  = int32 0 3 6 3 4 7               or a refusal: ! reason
use std::collections::HashMap;
use std::error::Error;
use std::fmt::Write as _;
use std::io::{self, BufRead, Write as _};

// What your transform takes. For labels: u32 and "uint32", or the same with 64.
type Cell = u8;
const CELL_TYPE: &str = "uint8";
const AXES: usize = 2;

// What your transform returns. For floats: f32 and "float32".
type Distance = i32;
const DISTANCE_TYPE: &str = "int32";

type Fallible<T> = Result<T, Box<dyn Error>>;

/// Each is empty unless the suite names it in `takes`. The domain is 1 on paths, and 0 in walls.
#[allow(dead_code)]
struct Further {
    spacing: Vec<f64>,
    domain: Vec<f64>,
    cost: Vec<f64>,
}

/// Each cell's distance to the nearest 0 in `image`. Both run row by row.
/// If the suite has returns = "nearest", give that 0's index in `image` instead.
/// "No distance" is inf, a negative number or the type's maximum. An error is a refusal.
#[allow(unused_variables)]
fn transform(
    image: &[Cell],
    rows: usize, columns: usize,
    further: &Further,
) -> Fallible<Vec<Distance>> {
    // ---- YOUR CALL GOES HERE, in place of this 3-4 transform ----
    const STRAIGHT: Distance = 3;
    const DIAGONAL: Distance = 4;
    const NO_DISTANCE: Distance = Distance::MAX;
    let steps = [(-1, -1, DIAGONAL), (-1, 0, STRAIGHT), (-1, 1, DIAGONAL), (0, -1, STRAIGHT)];

    let start = |&value: &Cell| if value == 0 { 0 } else { NO_DISTANCE };
    let mut map: Vec<Distance> = image.iter().map(start).collect();
    // A forward scan, then its mirror image.
    for sign in [1, -1] {
        for count in 0..map.len() {
            let at = if sign > 0 { count } else { map.len() - 1 - count };
            for (dy, dx, weight) in steps {
                let y = (at / columns) as isize + sign * dy;
                let x = (at % columns) as isize + sign * dx;
                if (0..rows as isize).contains(&y) && (0..columns as isize).contains(&x) {
                    let other = map[y as usize * columns + x as usize];
                    map[at] = map[at].min(other.saturating_add(weight));
                }
            }
        }
    }
    // ---- END OF YOUR CALL ----
    Ok(map)
}

// The rest speaks the protocol.

type Request = HashMap<String, String>; // each line's rest, by its first word

/// The values of a further input, which follow its type, axes and sides.
fn read_further(request: &Request, name: &str) -> Fallible<Vec<f64>> {
    if !request.contains_key(name) {
        return Ok(Vec::new());
    }
    let mut words = request[name].split_ascii_whitespace().skip(1);
    let axes: usize = words.next().unwrap_or_default().parse()?;
    Ok(words.skip(axes).map(str::parse).collect::<Result<_, _>>()?)
}

fn answer(request: &Request) -> Fallible<String> {
    let header = format!("{CELL_TYPE} {AXES} ");
    let text = request.get("image").and_then(|line| line.strip_prefix(&header));
    let text = text.ok_or(format!("needs {AXES} axes of {CELL_TYPE}"))?;
    let mut words = text.split_ascii_whitespace();
    let sides: Vec<usize> = words.by_ref().take(AXES).map(str::parse).collect::<Result<_, _>>()?;
    let image: Vec<Cell> = words.map(str::parse).collect::<Result<_, _>>()?;
    if image.len() != sides.iter().product() {
        return Err("the image's cells do not match its sides".into());
    }
    let further = Further {
        spacing: read_further(request, "spacing")?,
        domain: read_further(request, "domain")?,
        cost: read_further(request, "cost")?,
    };

    let mut reply = format!("= {DISTANCE_TYPE}");
    for distance in transform(&image, sides[0], sides[1], &further)? {
        write!(reply, " {distance}")?;
    }
    Ok(reply.replace("NaN", "nan"))
}

fn main() -> io::Result<()> {
    let refusal = |error: Box<dyn Error>| format!("! {error}").replace('\n', " ");
    let mut request = Request::new();
    for line in io::stdin().lock().lines() {
        let line = line?;
        if line == "run" {
            println!("{}", answer(&request).unwrap_or_else(refusal));
            io::stdout().flush()?; // or the reply might wait in the buffer
            request.clear();
        } else if let Some((name, rest)) = line.split_once(' ') {
            request.insert(name.into(), rest.into());
        }
    }
    Ok(())
}
