import { counted, Refusal } from "@gridfold/spec";
import { useMutation } from "@tanstack/react-query";
import { Upload, X } from "lucide-react";
import { useRef, useState, type DragEvent } from "react";
import { useLocation } from "wouter";
import { noteChange } from "../api/live.js";
import { pathOf } from "../api/queries.js";
import { upload } from "../api/upload.js";
import { readYaml } from "../editor/config-text.js";
import { formatBytes, formatPercent } from "../format/quantities.js";
import { isRecord } from "../is-record.js";
import { Input, Select } from "../ui/controls.js";
import { Card } from "../ui/page.js";
import { Notice } from "../ui/states.js";
import { Meter } from "../ui/status.js";

const MOST_LISTED = 12;

function DropZone({ onFiles }: { onFiles: (files: File[]) => void }) {
  const [isOver, setIsOver] = useState(false);
  const [folder, setFolder] = useState<string>();
  const hover = (event: DragEvent, over: boolean) => {
    event.preventDefault();
    setIsOver(over);
  };
  return (
    <div
      className={`drop-zone ${isOver ? "over" : ""}`}
      onDragOver={(event) => hover(event, true)}
      onDragLeave={(event) => hover(event, false)}
      onDrop={(event) => {
        hover(event, false);
        // A folder arrives as a file that cannot be read, which would look like a lost connection.
        const dropped = [...event.dataTransfer.items]
          .map((item) => item.webkitGetAsEntry())
          .find((entry) => entry?.isDirectory);
        setFolder(dropped?.name);
        if (!dropped) onFiles([...event.dataTransfer.files]);
      }}
    >
      <span className="empty-icon">
        <Upload />
      </span>
      <div>
        <p className="empty-title">Drop files here to make a dataset</p>
        <p className="note">
          CSV, xlsx, JSON, Parquet, LIBSVM, archives, or NOAA and SMHI
          downloads. Several files make one table.
        </p>
        {folder && (
          <p className="field-error" role="alert">
            {folder} is a folder. Drop the files that are in it, or an archive
            of it.
          </p>
        )}
      </div>
      <label className="button">
        Choose files
        <input
          type="file"
          multiple
          className="unseen"
          onChange={({ target }) => {
            setFolder(undefined);
            onFiles([...(target.files ?? [])]);
            target.value = "";
          }}
        />
      </label>
    </div>
  );
}

function formOf(
  files: File[],
  stations: File | undefined,
  name: string,
  options: string,
): FormData {
  const given = readYaml(options, "The text of the reading options") ?? {};
  if (!isRecord(given)) {
    throw new Refusal(
      "Write the reading options as keys and values, such as dateOrder: day-first.",
    );
  }
  const form = new FormData();
  form.append(
    "options",
    JSON.stringify(name.trim() ? { ...given, name: name.trim() } : given),
  );
  for (const file of files) {
    form.append(file === stations ? "stations" : "file", file);
  }
  return form;
}

function ChosenFiles({
  files,
  onChange,
}: {
  files: File[];
  onChange: (files: File[]) => void;
}) {
  return (
    <div className="row tight">
      {files.slice(0, MOST_LISTED).map((file, index) => (
        <button
          key={index}
          type="button"
          className="toggle"
          aria-label={`Remove ${file.name}`}
          onClick={() => onChange(files.toSpliced(index, 1))}
        >
          {file.name} <X />
        </button>
      ))}
      {files.length > MOST_LISTED && (
        <span className="note">and {files.length - MOST_LISTED} more</span>
      )}
    </div>
  );
}

function StationsChoice({
  files,
  stations,
  onChange,
}: {
  files: File[];
  stations: File | undefined;
  onChange: (stations: File | undefined) => void;
}) {
  return (
    <Select
      label="List of stations"
      blank="None of these"
      hint="The file that gives each station’s position, if the readings do not."
      value={
        stations && files.includes(stations)
          ? String(files.indexOf(stations))
          : ""
      }
      options={files.map((file, index) => ({
        value: String(index),
        title: file.name,
      }))}
      onChange={(index) => onChange(index ? files[Number(index)] : undefined)}
    />
  );
}

function useUpload(makeForm: () => FormData) {
  const [sent, setSent] = useState(0);
  const stop = useRef<AbortController>(undefined);
  const sending = useMutation({
    async mutationFn() {
      stop.current = new AbortController();
      setSent(0);
      return upload(makeForm(), setSent, stop.current.signal);
    },
    onSuccess: ({ id }) => noteChange({ kind: "dataset", id }),
  });
  return { sending, sent, stop: () => stop.current?.abort() };
}

function Sending({
  sending,
  sent,
  stop,
  onDiscard,
}: ReturnType<typeof useUpload> & { onDiscard: () => void }) {
  return (
    <>
      {sending.error && <Notice tone="error">{sending.error.message}</Notice>}
      {sending.isPending && <Meter label="Upload" fraction={sent} />}
      <div className="row">
        <button className="button primary" disabled={sending.isPending}>
          Upload
        </button>
        <button
          type="button"
          className="button"
          onClick={sending.isPending ? stop : onDiscard}
        >
          {sending.isPending ? "Stop" : "Discard"}
        </button>
        <span className="note" role="status">
          {sending.isPending &&
            (sent < 1 ? `${formatPercent(sent)} sent` : "Importing…")}
        </span>
      </div>
    </>
  );
}

export function Uploader() {
  const [, navigate] = useLocation();
  const [files, setFiles] = useState<File[]>([]);
  const [stations, setStations] = useState<File>();
  const [name, setName] = useState("");
  const [options, setOptions] = useState("");
  const { sending, sent, stop } = useUpload(() =>
    formOf(files, files.length > 1 ? stations : undefined, name, options),
  );
  const choose = (chosen: File[]) => {
    if (sending.isPending) return;
    sending.reset();
    setFiles(chosen);
  };
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  return (
    <>
      <DropZone onFiles={(more) => choose([...files, ...more])} />
      {files.length > 0 && (
        <form
          onSubmit={(event) => {
            event.preventDefault();
            sending.mutate(undefined, {
              onSuccess: ({ id }) => navigate(pathOf("datasets", id)),
            });
          }}
        >
          <Card
            title="New dataset"
            note={`${counted(files.length, "file")}, ${formatBytes(bytes)}`}
          >
            <ChosenFiles files={files} onChange={choose} />
            <div className="columns narrow">
              <Input
                label="Name"
                placeholder="From the file’s name"
                value={name}
                onChange={setName}
              />
              {files.length > 1 && (
                <StationsChoice
                  files={files}
                  stations={stations}
                  onChange={setStations}
                />
              )}
              <Input
                label="Reading options"
                placeholder="{dateOrder: day-first, missingValues: [-999]}"
                hint="In YAML. Needed only when the import asks for one."
                value={options}
                onChange={setOptions}
              />
            </div>
            <Sending
              {...{ sending, sent, stop }}
              onDiscard={() => choose([])}
            />
          </Card>
        </form>
      )}
    </>
  );
}
