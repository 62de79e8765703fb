import { Upload } from "lucide-react";
import { useState, type DragEvent } from "react";

interface Props {
  title: string;
  note: string;
  /** It takes more room where it is the first thing to do. */
  isLarge?: boolean;
  onFiles: (files: File[]) => void;
}

export function DropZone({ title, note, isLarge, onFiles }: Props) {
  const [isOver, setIsOver] = useState(false);
  const [folder, setFolder] = useState<string>();
  const hover = (event: DragEvent, over: boolean) => {
    event.preventDefault();
    setIsOver(over);
  };
  // Dragged text arrives as a drop without files.
  const take = (files: File[]) => files.length > 0 && onFiles(files);
  return (
    <div
      className={`drop-zone ${isOver ? "over" : ""} ${isLarge ? "large" : ""}`}
      onDragOver={(event) => hover(event, true)}
      onDragLeave={(event) => hover(event, false)}
      onDrop={(event) => {
        hover(event, false);
        // A folder arrives as a file that cannot be read, which would look like a lost connection.
        const dropped = [...event.dataTransfer.items]
          .map((item) => item.webkitGetAsEntry())
          .find((entry) => entry?.isDirectory);
        setFolder(dropped?.name);
        if (!dropped) take([...event.dataTransfer.files]);
      }}
    >
      <span className="empty-icon">
        <Upload />
      </span>
      <div>
        <p className="empty-title">{title}</p>
        <p className="note">{note}</p>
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
            take([...(target.files ?? [])]);
            target.value = "";
          }}
        />
      </label>
    </div>
  );
}
