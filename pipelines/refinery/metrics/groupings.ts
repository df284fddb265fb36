import type { GroupingDefinitions } from 'cupel';

export const groupings: GroupingDefinitions = {
  refinery: {
    column: 'refinery_name',
    key: 'refinery_id',
    from: 'refineries',
    synonyms: ['plant', 'site', 'where'],
  },
  state: {
    column: 'location_state',
    from: 'refineries',
    values: { TX: ['Texas'], CA: ['California'], NJ: ['New Jersey'], IN: ['Indiana'], LA: ['Louisiana'] },
  },
  unit: {
    column: 'unit_name',
    key: 'unit_id',
    from: 'units',
    synonyms: ['equipment', 'processing unit', 'process unit', 'asset'],
  },
  unit_type: {
    values: { Cracking: ['crackers'], Reforming: ['reformers'], Hydrotreating: ['hydrotreaters'] },
    column: 'unit_type',
    from: 'units',
    synonyms: ['type of unit', 'kind of unit', 'type of equipment', 'equipment type'],
  },
  sensor: { column: 'sensor_name', key: 'sensor_id', from: 'sensors' },
  sensor_type: { column: 'sensor_type' },
  tank: { column: 'tank_name', key: 'tank_id', from: 'tanks', synonyms: ['storage tank'] },
  product_type: {
    column: 'product_type',
    from: 'tanks',
    synonyms: ['stock', 'contents', 'product', 'fuel'],
    values: { 'Crude Oil': ['crude'], Gasoline: ['petrol'], 'Jet Fuel': ['aviation fuel'] },
  },
  product: { column: 'product_name', from: 'products' },
  crude: {
    column: 'crude_name',
    from: 'crude_types',
    synonyms: [
      'crude type',
      'feedstock',
      'crude oil',
      'crude grade',
      'type of crude',
      'kind of crude',
      'grade of crude',
    ],
  },
  crude_class: { column: 'classification', from: 'crude_types', synonyms: ['classification', 'crude quality'] },
  sweetness: { column: 'sweetness', from: 'crude_types' },
  origin: {
    column: 'origin_country',
    from: 'crude_types',
    synonyms: ['country', 'country of origin', 'origin country'],
  },
  maintenance_status: { column: 'maintenance_status', values: { OVERDUE: [], DUE_SOON: [] } },
  tank_status: {
    column: 'inventory_status',
    synonyms: ['inventory status'],
    values: {
      CRITICALLY_LOW: [],
      OVER_FILLED: ['overfilled', 'overflowing'],
      NEAR_CAPACITY: ['nearly full', 'almost full'],
    },
  },
  shipment_status: {
    column: 'status',
    values: { DELAYED: ['late', 'running late', 'held up', 'behind schedule'], IN_TRANSIT: ['at sea'], SCHEDULED: [] },
  },
};
