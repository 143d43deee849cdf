import type { VNode } from "preact";
import { workspace } from "../state/workspace.ts";
import { LessonScreen } from "./LessonScreen.tsx";
import { Contents, Manual } from "./Manual.tsx";
import { route } from "./route.ts";

export function Learn(): VNode {
  const [[section, name, part], { lessons }] = [route.value, workspace.catalogue.value];
  const lesson = lessons.find(({ id }) => id === name);
  if (section === "manual") return <Manual name={name} part={part} />;
  return (
    <main class="start learn">
      {lesson ? (
        <LessonScreen key={lesson.id} lesson={lesson} />
      ) : (
        <div>
          <h1>Lessons</h1>
          <p class="intro">
            Each puts a simulated signal through the real analysis, and shows the truth beside the estimate.
          </p>
          <ul class="samples">
            {lessons.map(({ id, title, task }) => (
              <li>
                <a class="button" href={`#learn/${id}`}>
                  <b>{title}</b>
                  <small>{task}</small>
                </a>
              </li>
            ))}
          </ul>
          <h2>The manual</h2>
          <Contents />
        </div>
      )}
    </main>
  );
}
