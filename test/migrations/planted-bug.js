// Loaded into a server with --import. It makes the server overlook every change of schema that sends no event.
import { SchemaWatch } from '../../dist/connectors/postgres/watch.js';

SchemaWatch.prototype.inspect = async () => {};
