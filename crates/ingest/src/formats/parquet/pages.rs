//! The pages of a Parquet column, unpacked here because the library would allocate the sizes that they claim.

use std::io::Read;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{CompressionCodec, Encoding, Type};
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::Result as PageResult;
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescriptor;

use super::delta::DeltaText;
use crate::formats::binary::{Order, Reader};
use crate::formats::prelude::*;

/// Neither Snappy nor LZ4 packs anything smaller than this share.
const BEST_RATIO: usize = 256;

/// Those of one row group.
pub struct Pages(std::vec::IntoIter<Page>);

impl Pages {
    pub fn read(
        file: &Arc<Bytes>,
        chunk: &ColumnChunkMetaData,
        rows: usize,
        budget: &mut ReadBudget,
    ) -> Result<Self> {
        let as_stored = chunk.clone().into_builder().set_compression_codec(CompressionCodec::UNCOMPRESSED);
        let stored =
            SerializedPageReader::new(file.clone(), &as_stored.build().map_err(damaged)?, rows, None);
        let (mut pages, mut values) = (Vec::new(), 0usize);
        for page in stored.map_err(damaged)? {
            let mut page = page.map_err(damaged)?;
            budget.take_unpacked(size_of::<Page>())?;
            unpack_page(&mut page, chunk.compression_codec(), budget)?;
            let count = page.num_values() as usize;
            values += if page.is_data_page() { count } else { 0 };
            if values > rows || (page.is_dictionary_page() && count > page.buffer().len()) {
                return Err(damaged("a page claims more values than it can hold"));
            }
            if matches!(page.encoding(), Encoding::DELTA_BYTE_ARRAY | Encoding::DELTA_LENGTH_BYTE_ARRAY) {
                make_plain(&mut page, chunk.column_descr(), budget)?;
            }
            pages.push(page);
        }
        Ok(Self(pages.into_iter()))
    }
}

fn unpack_page(page: &mut Page, codec: CompressionCodec, budget: &mut ReadBudget) -> Result<()> {
    match page {
        Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => *buf = unpacked(buf, codec, budget)?,
        Page::DataPageV2 { is_compressed: false, .. } => {}
        // Here the marks of missing values are not compressed.
        Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
            let marks = (*def_levels_byte_len as usize + *rep_levels_byte_len as usize).min(buf.len());
            *buf = [&buf[..marks], &unpacked(&buf.slice(marks..), codec, budget)?].concat().into();
        }
    }
    Ok(())
}

/// The marks of missing values stay as they are, before the texts.
fn make_plain(page: &mut Page, column: &ColumnDescriptor, budget: &mut ReadBudget) -> Result<()> {
    let delta = DeltaText {
        shares_prefixes: page.encoding() == Encoding::DELTA_BYTE_ARRAY,
        has_lengths: column.physical_type() == Type::BYTE_ARRAY,
        most_values: page.num_values() as usize,
    };
    let (marks, buf, encoding) = match page {
        Page::DataPage { buf, encoding, .. } if column.max_def_level() == 0 => (0, buf, encoding),
        Page::DataPage { buf, encoding, def_level_encoding: Encoding::RLE, .. } => {
            (Reader::new(buf, Order::Little).count(4)?.saturating_add(4), buf, encoding)
        }
        Page::DataPageV2 { buf, encoding, def_levels_byte_len, rep_levels_byte_len, .. } => {
            (*def_levels_byte_len as usize + *rep_levels_byte_len as usize, buf, encoding)
        }
        _ => return Err(damaged("a page of delta-encoded text is of an unknown kind")),
    };
    let mut content = Reader::new(buf, Order::Little);
    let mut plain = content.bytes(marks)?.to_vec();
    delta.append_plain(content.rest, &mut plain, budget)?;
    (*buf, *encoding) = (plain.into(), Encoding::PLAIN);
    Ok(())
}

fn unpacked(packed: &Bytes, codec: CompressionCodec, budget: &mut ReadBudget) -> Result<Bytes> {
    let stream: Box<dyn Read> = match codec {
        _ if packed.is_empty() => return Ok(Bytes::new()),
        CompressionCodec::UNCOMPRESSED => return budget.take_unpacked(packed.len()).map(|()| packed.clone()),
        CompressionCodec::SNAPPY => {
            let size = snap::raw::decompress_len(packed).map_err(damaged)?;
            if size / BEST_RATIO > packed.len() {
                return Err(damaged("a page claims more bytes than it can hold"));
            }
            budget.take_unpacked(size)?;
            return Ok(snap::raw::Decoder::new().decompress_vec(packed).map_err(damaged)?.into());
        }
        CompressionCodec::LZ4_RAW => return lz4(packed, budget),
        CompressionCodec::GZIP => Box::new(flate2::read::MultiGzDecoder::new(&packed[..])),
        CompressionCodec::ZSTD => {
            Box::new(ruzstd::decoding::StreamingDecoder::new(&packed[..]).map_err(damaged)?)
        }
        other => return Err(damaged(format!("it is compressed with {other:?}"))),
    };
    Ok(budget.unpack(stream, damaged)?.into())
}

/// A block does not state its size, so the buffer for it is doubled until it fits.
fn lz4(packed: &[u8], budget: &mut ReadBudget) -> Result<Bytes> {
    let mut size = 2 * packed.len();
    loop {
        match lz4_flex::block::decompress(packed, size) {
            Ok(plain) => return budget.take_unpacked(plain.len()).map(|()| plain.into()),
            Err(lz4_flex::block::DecompressError::OutputTooSmall { .. }) if size > budget.unpacked_bytes => {
                budget.take_unpacked(size)?
            }
            Err(lz4_flex::block::DecompressError::OutputTooSmall { .. }) => size *= 2,
            Err(error) => return Err(damaged(error)),
        }
    }
}

impl Iterator for Pages {
    type Item = PageResult<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Ok)
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> PageResult<Option<Page>> {
        Ok(self.0.next())
    }

    fn peek_next_page(&mut self) -> PageResult<Option<PageMetadata>> {
        Ok(self.0.as_slice().first().map(|page| PageMetadata {
            num_rows: None,
            num_levels: Some(page.num_values() as usize),
            is_dict: page.is_dictionary_page(),
        }))
    }

    fn skip_next_page(&mut self) -> PageResult<()> {
        self.get_next_page().map(drop)
    }
}
