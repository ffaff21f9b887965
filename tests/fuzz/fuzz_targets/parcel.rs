//! Any bytes give values or an error, and values that were read survive a round trip.

#![no_main]

use bindery_binder::{Binder, Parcel, ParcelReader};
use bindery_binder_fuzz::copy_values;

fn bytes_of(parcel: &Parcel) -> Vec<u8> {
    parcel.reader().unwrap().read_remaining().unwrap().into_owned()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut copy = Parcel::new();
    if copy_values(&mut ParcelReader::from_bytes(bytes), &mut copy).is_ok() {
        let mut second = Parcel::new();
        copy_values(&mut copy.reader().unwrap(), &mut second).unwrap();
        assert_eq!(bytes_of(&copy), bytes_of(&second));
    }

    // The same bytes, in a parcel that has attachments to claim.
    let mut attached = Parcel::new();
    attached.write(&vec![Binder::token(); 3]);
    bytes.iter().for_each(|byte| attached.write(byte));
    let mut reader = attached.reader().unwrap();
    reader.read::<[u32; 3]>().unwrap();
    let _ = copy_values(&mut reader, &mut Parcel::new());
});
