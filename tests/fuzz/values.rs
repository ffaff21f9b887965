//! Reads a parcel as whatever types its own bytes choose.
//!
//! It leaves out `out` arrays and lists of empty values. A few bytes of those take all the memory
//! or time that the limits allow, which would slow the search; unit tests cover both.

use bindery_binder::{
    Binder, Decode, Encode, OpaqueParcelable, Parcel, ParcelFileDescriptor, ParcelReader, Result,
    SharedBuffer,
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Serialize, Deserialize)]
enum Tree {
    Leaf(i64, String, Option<char>),
    Wrapped(Box<Tree>),
    List(Vec<Tree>),
    Map(BTreeMap<u32, Tree>),
}

/// Copies values from `reader` to `copy`, up to the end or the first error.
pub fn copy_values(reader: &mut ParcelReader<'_>, copy: &mut Parcel) -> Result<()> {
    while reader.has_more() {
        let choice = reader.read::<u8>()? % 16;
        copy.write(&choice);
        match choice {
            0 => copy_one::<bool>(reader, copy)?,
            1 => copy_one::<f64>(reader, copy)?,
            2 => copy_one::<Option<String>>(reader, copy)?,
            3 => copy.write(&*reader.read_bytes()?),
            4 => copy_one::<Vec<i64>>(reader, copy)?,
            5 => copy_one::<Vec<bool>>(reader, copy)?,
            6 => copy_one::<Vec<Vec<Option<String>>>>(reader, copy)?,
            7 => copy_one::<[u16; 3]>(reader, copy)?,
            8 => copy_one::<BTreeMap<String, Box<Vec<i32>>>>(reader, copy)?,
            9 => copy_one::<Option<Binder>>(reader, copy)?,
            10 => copy_one::<Vec<ParcelFileDescriptor>>(reader, copy)?,
            11 => copy_one::<SharedBuffer>(reader, copy)?,
            12 => copy_one::<OpaqueParcelable>(reader, copy)?,
            13 => copy.write_serde(&reader.read_serde::<Tree>()?),
            _ => {
                let mut copied = Ok(());
                copy.write_sized(|block| copied = reader.read_sized(|r| copy_values(r, block)));
                copied?;
            }
        }
    }
    Ok(())
}

fn copy_one<T: Decode + Encode>(reader: &mut ParcelReader<'_>, copy: &mut Parcel) -> Result<()> {
    copy.write(&reader.read::<T>()?);
    Ok(())
}
