//! Small XML documents as trees: property files, and the colour terms of a net.

use roxmltree::{Document, Node};

use super::XmlStream;
use crate::budget::Meter;
use crate::error::{Error, Result};

pub struct Fragment {
    pub text: String,
    pub first_line: usize,
}

impl Fragment {
    /// The tree parser recurses, so the text is first streamed, which checks its depth and entities.
    pub fn whole_file(text: String, meter: &Meter) -> Result<Self> {
        let mut stream = XmlStream::new(Box::new(std::io::Cursor::new(text.clone())), meter);
        while stream.child()? {
            stream.skip()?;
        }
        let blank = text.len() - text.trim_start().len();
        Ok(Self { first_line: 1 + text[..blank].matches('\n').count(), text: text[blank..].to_owned() })
    }

    pub fn parse(&self) -> Result<Document<'_>> {
        let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
        Document::parse_with_options(&self.text, options).map_err(|error| {
            Error::at(self.first_line + error.pos().row as usize - 1, format!("the XML is malformed: {error}"))
        })
    }

    pub fn error(&self, node: Node, cause: impl ToString) -> Error {
        Error::at(self.first_line + self.text[..node.range().start].matches('\n').count(), cause)
    }
}

pub fn elements<'a, 'input>(node: Node<'a, 'input>) -> impl Iterator<Item = Node<'a, 'input>> + Clone {
    node.children().filter(Node::is_element)
}
