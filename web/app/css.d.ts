/** The bundler gathers imported style sheets in `app.css`. */
declare module "*.css";
