// From an empty folder to a live catalog: copy the rows into the mirror, then make every entity from there.
import type { LiveCatalog } from '../catalog/live-catalog.ts';
import type { WarmUp } from '../catalog/warm-up.ts';
import type { MappedTable } from '../mapping/tables.ts';
import { BLANK_ENTITY } from '../model/entity.ts';
import { SliceSorter } from '../storage/slice-sorter.ts';
import { Pacer } from '../structures/pacer.ts';
import { entryKey, type RowIndex, tupleOf } from './mirror-layout.ts';
import type { Pipeline } from './pipeline.ts';
import { ALL_FIELDS } from './reads.ts';
import type { Reporter, Stage } from './reporter.ts';
import { rivalsOf } from './rivals.ts';
import type { Snapshot, Source } from './source.ts';

type SnapshotSource = Pick<Source, 'snapshot' | 'abandonSnapshot'>;

export class Loader {
  private readonly pacer: Pacer;
  private readonly sorters = new Map<RowIndex, SliceSorter>();
  private readonly rowCounts = new Map<MappedTable, number>();

  constructor(
    private readonly warmUp: WarmUp,
    private readonly pipeline: Pipeline,
    private readonly settings: { source: SnapshotSource; reporter: Reporter; beside?: unknown },
    private readonly signal: AbortSignal,
  ) {
    this.pacer = new Pacer(signal);
  }

  /** If it fails or is called off, nothing is left in the folder or at the source. */
  async load(check: () => Promise<void>): Promise<LiveCatalog> {
    const { warmUp, pipeline } = this;
    const { source } = this.settings;
    try {
      await check();
      const snapshot = await this.during({ title: 'Copying', unit: 'rows' }, (stage) => this.copy(source, stage));
      await this.during({ title: 'Indexing', unit: 'entities' }, (stage) => this.index(stage));
      pipeline.store.setFact('origin', JSON.stringify(snapshot.origin));
      pipeline.store.setFact('consistency', snapshot.consistency);
      pipeline.store.setFact('structure', pipeline.mapping.structure);
      pipeline.store.setFact('code', pipeline.mapping.code);
      await snapshot.keep();
      return await warmUp.goLive(snapshot.progress);
    } catch (error) {
      // The source comes first: a full disk must not keep us from dropping a slot.
      await source.abandonSnapshot();
      await pipeline.store.close();
      await warmUp.abandon().catch(() => {});
      throw error;
    }
  }

  private async during<T>(names: Pick<Stage, 'title' | 'unit'>, work: (stage: Stage) => Promise<T>): Promise<T> {
    const stage = { ...names, total: 0, done: 0 };
    const finish = this.settings.reporter.track(stage);
    return work(stage).finally(finish);
  }

  private async copy(source: SnapshotSource, stage: Stage): Promise<Snapshot> {
    const { mirror, store } = this.pipeline;
    const snapshot = await source.snapshot({
      signal: this.signal,
      beside: this.settings.beside,
      earlierClaim: this.warmUp.claim,
      claim: (claim) => this.warmUp.recordClaim(claim),
      expect: (rows) => {
        stage.total = rows;
      },
      add: async (table, rows) => {
        if (!this.rowCounts.has(table)) for (const sorter of this.sorters.values()) await sorter.spill(this.pacer);
        const keys = rows.map((row) => tupleOf(row, table.key) as string);
        for (const index of mirror.layout.indexesOf(table)) {
          const sorter =
            this.sorters.get(index) ??
            new SliceSorter(store.tower.files, store.memoryBytes / mirror.layout.indexesOf(table).length);
          this.sorters.set(index, sorter);
          for (let at = 0; at < rows.length; at++) {
            const key = entryKey(index, rows[at], keys[at]);
            if (key !== undefined) sorter.add(key, index.holdsRows ? rows[at] : true);
          }
          await sorter.spillIfFull(this.pacer);
        }
        this.rowCounts.set(table, (this.rowCounts.get(table) ?? 0) + rows.length);
        stage.done += rows.length;
        if (this.pacer.due()) await this.pacer.pause();
      },
    });
    for (const sorter of this.sorters.values()) store.tower.add(await sorter.finish(this.pacer));
    return snapshot;
  }

  private async index(stage: Stage): Promise<void> {
    const { mirror, store, mapping, collections } = this.pipeline;
    stage.total = mapping.collections.reduce((sum, { root }) => sum + (this.rowCounts.get(root.table) ?? 0), 0);
    for (const { projector, rejections } of collections) {
      const { schema, root } = projector.collection;
      const draft = this.warmUp.collection(projector.place);
      // Rows come by ascending key, so a rival is always a lower one, and wins.
      for (const row of mirror.rowsOf(root.table)) {
        const key = projector.keyOf(row);
        const { edit, reason } = projector.project(row, BLANK_ENTITY, ALL_FIELDS);
        const [rival] = edit ? rivalsOf(schema, draft, key, edit) : [];
        if (reason !== undefined || rival) rejections.add(rejections.rowOf(key), reason ?? rival.reason, rival?.key);
        else if (edit) draft.insert(key, edit.edited);
        stage.done++;
        if (this.pacer.due()) await this.pacer.pause();
      }
      projector.finish();
    }
    store.tower.files.dropCache();
  }
}
