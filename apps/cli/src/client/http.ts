export { send, type HttpRequest } from "@gridfold/library/client";
