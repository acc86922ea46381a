// Whether the topics that would be read are those that the events are in. With no transaction metadata, nothing
// would ever show that one is missing.
import { show } from '../../src/common/model/errors.ts';
import { notReady } from '../postgres/check.ts';
import type { Kafka } from './kafka.ts';
import { partitionsOf } from './lanes.ts';
import { mayRenameTopics, type Settings } from './settings.ts';

/** `listed` is null where Debezium's `usual` topics are read. Gives warnings. */
export async function checkTopics(
  kafka: Kafka,
  listed: readonly string[] | null,
  usual: readonly string[],
  settings: Settings | undefined,
): Promise<string[]> {
  const existing = async (topics: readonly string[]) => (await partitionsOf(kafka, topics)).map(({ topic }) => topic);
  const isRenamed = settings && mayRenameTopics(settings);
  if (!listed) {
    if (isRenamed)
      throw notReady(['The connector renames its topics. List all that have events of the mapping in --topics.']);
    return (await existing(usual)).length > 0
      ? []
      : [`There is no topic such as ${show(usual.at(-1))} yet. Check --topic-prefix.`];
  }
  // A user may be allowed to describe only the topics that are listed.
  const inUse = settings ? (isRenamed ? [] : usual) : await existing(usual).catch(() => []);
  const left = inUse.find((topic) => !listed.includes(topic) && !topic.endsWith('.transaction'));
  if (left)
    throw notReady([
      `The connector writes to the topic ${show(left)}, which --topics leaves out. Add it, or give no --topics.`,
    ]);
  return absentTopics(listed, await existing(listed));
}

export function absentTopics(listed: readonly string[], existing: readonly string[]): string[] {
  const absent = listed.filter((topic) => !existing.includes(topic));
  return absent.map(
    (topic) => `The topic ${show(topic)} does not exist. Unless it has had no event yet, check --topics.`,
  );
}
