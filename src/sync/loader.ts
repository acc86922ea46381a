// From an empty folder to a live catalog: copy the rows into the mirror, then make every entity from there.
import type { LiveCatalog } from '../catalog/live-catalog.ts';
import type { WarmUp } from '../catalog/warm-up.ts';
import type { Mapping } from '../mapping/compile.ts';
import { matchingOf } from '../mapping/matching.ts';
import type { MappedTable } from '../mapping/tables.ts';
import { BLANK_ENTITY } from '../model/entity.ts';
import { Pacer } from '../structures/pacer.ts';
import type { Mirror } from './mirror.ts';
import { MirrorFiller } from './mirror-filler.ts';
import { MirrorLayout } from './mirror-layout.ts';
import type { MirrorStore } from './mirror-store.ts';
import { Pipeline } from './pipeline.ts';
import { ProjectionThreads, type ThreadSettings } from './projection-threads.ts';
import { type Projected, projectRow } from './projections.ts';
import type { Projector } from './projector.ts';
import { type Reporter, reportWait, type Stage } from './reporter.ts';
import type { Snapshot, Source } from './source.ts';
import { uniqueConflictsOf } from './unique-conflicts.ts';

type SnapshotSource = Pick<Source, 'snapshot' | 'abandonSnapshot'>;

interface LoaderSettings {
  readonly source: SnapshotSource;
  readonly reporter: Reporter;
  readonly beside?: unknown;
  readonly threads?: ThreadSettings;
}

export class Loader {
  private readonly pacer: Pacer;
  private readonly rowCounts = new Map<MappedTable, number>();

  constructor(
    private readonly warmUp: WarmUp,
    private readonly target: { readonly mapping: Mapping; readonly store: MirrorStore },
    private readonly settings: LoaderSettings,
    private readonly signal: AbortSignal,
  ) {
    this.pacer = new Pacer(signal);
  }

  /** If it fails or is called off, nothing is left in the folder or at the source. */
  async load(check: () => Promise<void>): Promise<LiveCatalog> {
    const { warmUp } = this;
    const { mapping, store } = this.target;
    const { source } = this.settings;
    try {
      await check();
      const snapshot = await this.during({ title: 'Copying', unit: 'rows' }, (stage) => this.copy(source, stage));
      await this.during({ title: 'Indexing', unit: 'entities' }, (stage) => this.index(stage));
      store.setFact('origin', JSON.stringify(snapshot.origin));
      store.setFact('consistency', snapshot.consistency);
      store.setFact('structure', mapping.structure);
      store.setFact('code', mapping.code);
      await snapshot.keep();
      return await warmUp.goLive(snapshot.progress);
    } catch (error) {
      // The source comes first: a full disk must not keep us from dropping a slot.
      await source.abandonSnapshot();
      await store.close();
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
    const { mapping, store } = this.target;
    const { reporter } = this.settings;
    let filler: MirrorFiller | undefined;
    const snapshot = await source.snapshot({
      signal: this.signal,
      beside: this.settings.beside,
      earlierClaim: this.warmUp.claim,
      claim: (claim) => this.warmUp.recordClaim(claim),
      waitFor: (what) => reportWait(stage, what, reporter),
      expect: (rows, traits) => {
        stage.total = rows;
        const matching = matchingOf(mapping, traits);
        store.setFact('matching', JSON.stringify(matching));
        filler = new MirrorFiller(new MirrorLayout(mapping, matching), store, this.pacer);
      },
      add: async (table, rows) => {
        await filler?.add(table, rows);
        this.rowCounts.set(table, (this.rowCounts.get(table) ?? 0) + rows.length);
        stage.done += rows.length;
      },
    });
    await filler?.finish();
    return snapshot;
  }

  private async index(stage: Stage): Promise<void> {
    const { mapping, store } = this.target;
    const { collections, mirror } = new Pipeline(mapping, store);
    stage.total = mapping.collections.reduce((sum, { root }) => sum + (this.rowCounts.get(root.table) ?? 0), 0);
    const threads = await this.startThreads(stage.total);
    try {
      for (const collection of collections) {
        const { projector } = collection;
        for await (const batch of threads?.batchesOf(projector) ?? [this.projectHere(projector, mirror)]) {
          for (const projected of batch) {
            this.insert(collection, projected);
            stage.done++;
            if (this.pacer.due()) await this.pacer.pause();
          }
        }
        projector.finish();
      }
    } finally {
      await threads?.close();
    }
    store.tower.files.dropCache();
  }

  private async startThreads(entities: number): Promise<ProjectionThreads | undefined> {
    const { mapping, store } = this.target;
    const { threads: settings, reporter } = this.settings;
    if (!settings || settings.count === 0 || entities < settings.minEntities) return undefined;
    const files = {
      path: store.disk.path,
      slices: await store.tower.flush(),
      memoryBytes: store.memoryBytes / settings.count,
    };
    const threads = new ProjectionThreads(settings, files, this.signal);
    if (await threads.haveLoaded(mapping)) return threads;
    await threads.close();
    this.signal.throwIfAborted();
    reporter.info('The mapping does not load alike in another thread, so one thread does all the indexing.');
    return undefined;
  }

  private *projectHere(projector: Projector, mirror: Mirror): Generator<Projected> {
    for (const row of mirror.rowsOf(projector.collection.root.table)) yield projectRow(projector, row);
  }

  /** Entities come by ascending key, so the holder of a unique value always has the lower key, and keeps the value. */
  private insert({ projector, rejections }: Pipeline['collections'][number], { key, parts, reason }: Projected): void {
    const draft = this.warmUp.collection(projector.collectionIndex);
    const [conflict] = parts
      ? uniqueConflictsOf(projector.collection.schema, draft, key, { ...BLANK_ENTITY, ...parts })
      : [];
    if (reason !== undefined || conflict)
      rejections.add(rejections.rowOf(key), reason ?? conflict.reason, conflict?.key);
    else if (parts) draft.insert(key, parts);
  }
}
