export const SERVER_SETTINGS = {
  fsync: 'off',
  max_replication_slots: 400,
  max_wal_senders: 100,
  max_connections: 200,
  max_slot_wal_keep_size: '100GB',
  // Unusual defaults, which no value may depend on.
  timezone: 'Asia/Kathmandu',
  datestyle: 'German',
};
