interface Reply {
  type: "success" | "error" | "event";
  id?: number;
  result?: unknown;
  message?: string;
  params?: unknown;
}

/** A WebDriver BiDi connection. */
export class Bidi {
  onEvent?: (params: unknown) => void;
  readonly #socket: WebSocket;
  readonly #waiting = new Map<number, PromiseWithResolvers<unknown>>();
  #lastId = 0;

  static async connect(url: string): Promise<Bidi> {
    const socket = new WebSocket(url);
    await new Promise((resolve, reject) => {
      socket.onopen = resolve;
      socket.onerror = () => reject(new Error(`cannot connect to ${url}`));
    });
    return new Bidi(socket);
  }

  private constructor(socket: WebSocket) {
    this.#socket = socket;
    socket.onmessage = ({ data }) => this.#receive(JSON.parse(data));
    socket.onclose = () => {
      for (const { reject } of this.#waiting.values()) reject(new Error("the browser has gone"));
    };
  }

  async send<Result>(method: string, params: object): Promise<Result> {
    if (this.#socket.readyState !== WebSocket.OPEN) throw new Error("the browser has gone");
    this.#lastId++;
    const answer = Promise.withResolvers<unknown>();
    this.#waiting.set(this.#lastId, answer);
    this.#socket.send(JSON.stringify({ id: this.#lastId, method, params }));
    return await answer.promise as Result;
  }

  #receive({ type, id, result, message, params }: Reply): void {
    if (type === "event") return this.onEvent?.(params);
    const answer = this.#waiting.get(id!);
    this.#waiting.delete(id!);
    if (type === "error") answer?.reject(new Error(message));
    else answer?.resolve(result);
  }
}
