/** The descriptions of columns that many models share. */
export const REFINERY = { refinery_id: 'The refinery', refinery_name: "The refinery's name" };
export const UNIT = { unit_id: 'The unit', unit_name: "The unit's name", unit_type: 'The kind of unit' };
export const CRUDE = { crude_type_id: 'The crude', crude_name: "The crude's name" };
export const PRODUCT = { product_id: 'The product', product_name: "The product's name" };
