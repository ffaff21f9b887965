//! Writes a package's `_aidl.py`: its types as AIDL, from which `bindery` marshals them.
//!
//! Generated code outlives releases, so `bindery` must go on reading each `FORMAT`.

use std::collections::BTreeSet;

use super::text::{block, string};
use super::{BANNER, Generator};
use crate::describe::{declaration, named_items};
use crate::generate::Writer;
use crate::model::{ItemId, Kind};

const FORMAT: u32 = 1;

impl Generator<'_> {
    pub(super) fn package_file(&self, module: usize, ids: &[ItemId]) -> String {
        let mut out = Writer::default();
        out.line(BANNER);
        out.line("from bindery.generated import Package");
        out.gap();
        out.open("PACKAGE = Package(");
        out.line(format!("format={FORMAT},"));
        out.line(format!("module={},", string(&self.module_name(module))));
        out.list("uses=[", &self.used_modules(module, ids), "],");
        out.line(format!("declarations={},", block(&self.declarations(ids))));
        out.list("classes={", &Vec::from_iter(ids.iter().filter_map(|id| self.class(*id))), "},");
        self.interfaces(&mut out, ids);
        if let Some(text) = &self.identities.shared_description
            && self.sharing_module == Some(module)
        {
            out.line(format!("shared_description={},", block(text)));
        }
        out.close(")");
        out.finish()
    }

    fn used_modules(&self, module: usize, ids: &[ItemId]) -> Vec<String> {
        let named = ids.iter().flat_map(|id| named_items(self.model, *id));
        let mut used: BTreeSet<_> = named.map(|id| self.layout.items[id.0].module).collect();
        if ids.iter().any(|id| self.shares_description(*id)) {
            used.extend(self.sharing_module);
        }
        used.remove(&module);
        used.into_iter().map(|used| string(&self.module_name(used))).collect()
    }

    fn declarations(&self, ids: &[ItemId]) -> String {
        // A union brings its own.
        let is_tag = |id: ItemId| {
            self.layout.items[id.0].parent.is_some_and(|parent| self.model[parent].tag == Some(id))
        };
        ids.iter().filter(|id| !is_tag(**id)).map(|id| declaration(self.model, *id)).collect()
    }

    /// The entry that names the class of a type's values.
    fn class(&self, id: ItemId) -> Option<String> {
        let placed = &self.layout.items[id.0];
        let class = match self.model[id].kind {
            Kind::Interface(_) => &placed.interface.proxy,
            Kind::Parcelable(_) | Kind::Union(_) | Kind::Enum { .. } => &placed.class,
            _ => return None,
        };
        let path = self.layout.path_beside(id, class);
        Some(format!("{}: {}", string(&self.model[id].qualified), string(&path)))
    }

    fn interfaces(&self, out: &mut Writer, ids: &[ItemId]) {
        out.open("interfaces={");
        for &id in ids.iter().filter(|id| matches!(self.model[**id].kind, Kind::Interface(_))) {
            let identity = &self.identities[id];
            let (name, hash) = (string(&self.model[id].qualified), string(&identity.hash));
            let description = identity.description.as_deref().map_or("None".to_owned(), block);
            let version = identity.version.unwrap_or(0);
            out.line(format!("{name}: ({version}, {hash}, {description}),"));
        }
        out.close("},");
    }

    pub(super) fn shares_description(&self, id: ItemId) -> bool {
        matches!(self.model[id].kind, Kind::Interface(_))
            && self.identities[id].description.is_none()
    }
}
