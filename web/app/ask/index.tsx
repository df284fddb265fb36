import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Answer } from '../../../ask/answer.js';
import { setQuery, useQuery, withQuery } from '../parts/address.js';
import { Choice } from '../parts/choice.js';
import { titleOf } from '../parts/format.js';
import { Loaded } from '../parts/loaded.js';
import { Card, Page } from '../parts/page.js';
import { usePipelines } from '../parts/pipelines.js';
import { useData } from '../parts/use-data.js';
import { Answered, Questions } from './answered.js';
import './ask.css';

function Examples({ pipeline }: { pipeline: string }): VNode {
  const examples = useData<{ examples: { pipeline: string; question: string }[] }>(
    withQuery('/api/ask/examples', { pipeline }),
  );
  return (
    <Loaded from={examples}>
      {(found) => (
        <div class="ask-examples">
          {[...new Set(found.examples.map((example) => example.pipeline))].map((name) => (
            <Card key={name} title={titleOf(name)}>
              <Questions
                questions={found.examples
                  .filter((example) => example.pipeline === name)
                  .map(({ question }) => question)}
                about={name}
              />
            </Card>
          ))}
        </div>
      )}
    </Loaded>
  );
}

export default function Ask(): VNode {
  const query = useQuery();
  const [question, pipeline] = [query.get('q') ?? '', query.get('pipeline') ?? ''];
  const [text, setText] = useState(question);
  useEffect(() => setText(question), [question]);
  const answer = useData<Answer>(question ? '/api/ask' : null, { body: { question, pipeline: pipeline || undefined } });
  const names = usePipelines().map(({ name }) => name);
  const submit = (event: Event): void => {
    event.preventDefault();
    if (text.trim() === question) answer.reload();
    setQuery({ q: text.trim() });
  };
  const choice = (
    <Choice
      label="Pipeline"
      value={pipeline}
      options={[['', 'Any'], ...names]}
      onChange={(name) => setQuery({ pipeline: name })}
    />
  );
  return (
    <Page title="Ask" about="Questions in plain English, answered from the pipelines' metrics" actions={choice}>
      <form class="ask-form" onSubmit={submit}>
        <input
          aria-label="Question"
          placeholder="Type a question"
          autoComplete="off"
          enterKeyHint="go"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
        />
        <button class="primary">Ask</button>
      </form>
      {question ? (
        <Loaded from={answer}>{(found) => <Answered answer={found} />}</Loaded>
      ) : (
        <Examples pipeline={pipeline} />
      )}
    </Page>
  );
}
