//! Finds functions in the symbol table of a 64-bit ELF file of this machine.
//!
//! The crates that do this also read debug information, and would add eight to every app's build.

use std::fs::File;
use std::io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::path::Path;

use bytemuck::Pod;

const MAGIC: &[u8] = b"\x7fELF\x02";
const HEADER_BYTES: usize = 64;
const SECTION_BYTES: usize = 64;
const SYMBOL_BYTES: usize = 24;
const SHT_SYMTAB: u32 = 2;
const SHT_DYNSYM: u32 = 11;
const STT_FUNC: u8 = 2;
const MAX_NAME_BYTES: usize = 2048;

struct Section {
    kind: u32,
    offset: u64,
    size: u64,
    /// For a symbol table, the section that has the names.
    link: u32,
}

/// For each address, the mangled name of the function that it lies in.
pub(super) fn functions_at(path: &Path, addresses: &[u64]) -> io::Result<Vec<Option<String>>> {
    let file = File::open(path)?;
    let sections = read_sections(&file)?;
    let find = |kind| sections.iter().find(|section| section.kind == kind);
    // A stripped library still names what it exports.
    let table = find(SHT_SYMTAB).or(find(SHT_DYNSYM)).ok_or(ErrorKind::NotFound)?;
    let names = sections.get(table.link as usize).ok_or(ErrorKind::InvalidData)?;

    let mut found = vec![None; addresses.len()];
    let mut symbols = BufReader::new(&file);
    symbols.seek(SeekFrom::Start(table.offset))?;
    for _ in 0..table.size / SYMBOL_BYTES as u64 {
        let mut symbol = [0; SYMBOL_BYTES];
        symbols.read_exact(&mut symbol)?;
        if symbol[4] & 0xf != STT_FUNC {
            continue;
        }
        let (start, size): (u64, u64) = (field(&symbol, 8), field(&symbol, 16));
        for (name, address) in found.iter_mut().zip(addresses) {
            if name.is_none() && address.wrapping_sub(start) < size {
                let offset = names.offset.saturating_add(field::<u32>(&symbol, 0).into());
                *name = Some(read_name(&file, offset)?);
            }
        }
    }
    Ok(found)
}

fn read_sections(file: &File) -> io::Result<Vec<Section>> {
    let mut header = [0; HEADER_BYTES];
    file.read_exact_at(&mut header, 0)?;
    if !header.starts_with(MAGIC) {
        return Err(ErrorKind::InvalidData.into());
    }
    let (offset, count): (u64, u16) = (field(&header, 40), field(&header, 60));
    let mut table = vec![0; usize::from(count) * SECTION_BYTES];
    file.read_exact_at(&mut table, offset)?;
    let section = |bytes: &[u8]| Section {
        kind: field(bytes, 4),
        offset: field(bytes, 24),
        size: field(bytes, 32),
        link: field(bytes, 40),
    };
    Ok(table.chunks_exact(SECTION_BYTES).map(section).collect())
}

fn read_name(file: &File, offset: u64) -> io::Result<String> {
    let mut bytes = [0; MAX_NAME_BYTES];
    file.read_at(&mut bytes, offset)?;
    let name = bytes.split(|byte| *byte == 0).next().unwrap_or_default();
    Ok(String::from_utf8_lossy(name).into_owned())
}

fn field<T: Pod>(bytes: &[u8], offset: usize) -> T {
    bytemuck::pod_read_unaligned(&bytes[offset..offset + size_of::<T>()])
}
